import { createAppKit } from '@reown/appkit'
import { base, mainnet } from '@reown/appkit/networks'
import { EthersAdapter } from '@reown/appkit-adapter-ethers'
import { createSIWEConfig, formatMessage, type SIWESession } from '@reown/appkit-siwe'
import { getAddress } from 'ethers'

const apiOrigin: string = await (await fetch('/api-origin')).json()
const api = (path: string, init?: RequestInit): Promise<Response> =>
  fetch(apiOrigin + path, { credentials: 'include', ...init })
const element = (id: string): HTMLElement => document.getElementById(id) as HTMLElement

async function getSession(): Promise<SIWESession | null> {
  const session = await (await api('/session')).json()
  return session.address ? session : null
}

async function show(): Promise<void> {
  const session = await getSession()
  element('status').textContent = session ? `Signed in as ${session.address}` : 'Signed out'
}

const siweConfig = createSIWEConfig({
  getMessageParams: async () => ({
    domain: location.host,
    uri: location.origin,
    chains: [mainnet.id, base.id],
    statement: 'Sign in to the example.',
  }),
  // MetaMask checks the domain only of a message whose address is checksummed.
  createMessage: ({ address, ...fields }) => formatMessage(fields, address.replace(/0x\w{40}/, getAddress)),
  getNonce: async () => (await api('/nonce')).text(),
  verifyMessage: async ({ message, signature }) =>
    (await api('/verify', { method: 'POST', body: JSON.stringify({ message, signature }) })).ok,
  getSession,
  signOut: async () => (await api('/signout')).ok,
  onSignIn: show,
  onSignOut: show,
})

const appKit = createAppKit({
  adapters: [new EthersAdapter()],
  networks: [mainnet, base],
  // Browser wallets work without a real one.
  projectId: import.meta.env.VITE_PROJECT_ID ?? 'none',
  features: { analytics: false, email: false, socials: false },
  enableCoinbase: false,
  siweConfig,
})

element('connect').onclick = () => appKit.open()
element('disconnect').onclick = () => appKit.disconnect()
await show()

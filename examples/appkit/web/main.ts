import { createAppKit } from '@reown/appkit'
import { base, mainnet } from '@reown/appkit/networks'
import { createSIWEConfig, formatMessage } from '@reown/appkit-siwe'
import { getAddress } from 'ethers'
import { createAdapter } from './adapter'
import { api, getSession } from './api'
import { element, showProblem, showSession } from './view'

const DECLINED = 'You declined the request in your wallet.'
const darkScheme = matchMedia('(prefers-color-scheme: dark)')
const themeMode = (): 'dark' | 'light' => (darkScheme.matches ? 'dark' : 'light')
const signOut = async (): Promise<boolean> => (await api('/signout')).ok

async function refresh(): Promise<void> {
  showProblem('')
  await getSession().then(showSession, () => showProblem('The server could not be reached. Reload to try again.'))
}

function onDeclined(): void {
  showProblem(DECLINED)
  // The modal covers the page. Wait for its "Error signing message", then replace that.
  setTimeout(() => appKit.showErrorMessage(DECLINED))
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
  signOut,
  onSignIn: refresh,
  onSignOut: refresh,
})

const appKit = createAppKit({
  adapters: [createAdapter(onDeclined)],
  networks: [mainnet, base],
  // Browser wallets work without a real one.
  projectId: import.meta.env.VITE_PROJECT_ID ?? 'none',
  features: { analytics: false, email: false, socials: false },
  enableCoinbase: false,
  themeMode: themeMode(),
  themeVariables: { '--w3m-font-family': 'system-ui, sans-serif' },
  siweConfig,
})

darkScheme.onchange = () => appKit.setThemeMode(themeMode())
element('connect').onclick = () => appKit.open()
element('disconnect').onclick = async () => {
  await appKit.disconnect()
  // The session outlasts the connection, for instance when the wallet is locked.
  await signOut()
  await refresh()
}
await refresh()

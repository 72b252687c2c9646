// Solana wallets announce themselves by the Wallet Standard. Each is dressed as a provider, so that all else is shared.
import { bytesToHex } from '../message/hex.ts'
import { fromWallet } from './errors.ts'
import type { Provider, Wallet } from './types.ts'

interface StandardAccount {
  address: string
  chains?: string[]
}

type Signed = Promise<[{ signature: Uint8Array; account?: StandardAccount }]>

interface StandardWallet {
  name: string
  icon: string
  accounts: StandardAccount[]
  features: {
    'standard:connect': { connect(input?: { silent: boolean }): Promise<unknown> }
    'standard:disconnect'?: { disconnect(): Promise<void> }
    'standard:events'?: {
      on(event: 'change', listener: (changed: { accounts?: StandardAccount[] }) => void): () => void
    }
    'solana:signIn'?: { signIn(fields: object): Signed }
    'solana:signMessage'?: { signMessage(input: { account: unknown; message: Uint8Array }): Signed }
  }
}

export function discoverSolanaWallets(onFound: (wallet: Wallet) => void, signal: AbortSignal): void {
  const api = {
    register(...wallets: StandardWallet[]) {
      for (const wallet of wallets) {
        const { name, icon, features } = wallet
        if (features['solana:signIn'] ?? features['solana:signMessage'])
          onFound({ id: `solana:${name}`, name, icon, family: 'solana', provider: toProvider(wallet) })
      }
      return () => {}
    },
  }
  addEventListener('wallet-standard:register-wallet', (event) => (event as CustomEvent).detail(api), { signal })
  dispatchEvent(new CustomEvent('wallet-standard:app-ready', { detail: api }))
}

function toProvider(wallet: StandardWallet): Provider {
  const { features } = wallet
  const subscriptions = new Map<unknown, (() => void) | undefined>()
  const addressesOf = (accounts: StandardAccount[]): string[] =>
    accounts.filter(({ chains }) => `${chains}`.includes('solana')).map(({ address }) => address)
  return {
    async request({ method, params = [] }: { method: string; params?: string[] }) {
      if (method === 'eth_chainId') return 0
      if (method === 'personal_sign') return sign(wallet, ...(params as [string, string]))
      if (method === 'eth_requestAccounts') await features['standard:connect'].connect()
      if (method === 'wallet_revokePermissions') await features['standard:disconnect']?.disconnect()
      return addressesOf(wallet.accounts)
    },
    on(event: string, listener: (accounts: string[]) => void) {
      if (event !== 'accountsChanged') return
      const stop = features['standard:events']?.on(
        'change',
        ({ accounts }) => accounts && listener(addressesOf(accounts)),
      )
      subscriptions.set(listener, stop)
      // After a reload, a wallet tells the page of no change until it is connected again.
      if (wallet.accounts.length === 0) features['standard:connect'].connect({ silent: true }).catch(() => {})
    },
    removeListener(_: string, listener: unknown) {
      subscriptions.get(listener)?.()
      subscriptions.delete(listener)
    },
  }
}

async function sign(wallet: StandardWallet, hex: string, address: string): Promise<string | undefined> {
  const text = decodeURIComponent(hex.slice(2).replace(/../g, '%$&'))
  const { 'solana:signIn': signIn, 'solana:signMessage': signMessage } = wallet.features
  let signed: Awaited<Signed>[0] | undefined
  try {
    signed = (await signIn?.signIn(fieldsOf(text, address)))?.[0]
  } catch (error) {
    // Some wallets list the feature and do not have it.
    if (!signMessage || fromWallet(error).code === 'REQUEST_REFUSED') throw error
  }
  const account = signed?.account ?? wallet.accounts.find((each) => each.address === address)
  if (account ? account.address !== address : !signed) throw new Error('its account changed')
  signed ??= (await signMessage?.signMessage({ account, message: new TextEncoder().encode(text) }))?.[0]
  return signed && bytesToHex(signed.signature)
}

/** The text is the server's. From its fields the wallet writes the same text again, and can check the domain. */
function fieldsOf(text: string, address: string): object {
  const parts = text.split('\n\n')
  const [uri, version, chainId, nonce, issuedAt, expirationTime] = String(parts.pop())
    .split('\n')
    .map((line) => line.split(': ')[1])
  const domain = text.split(' ')[0]
  return { domain, address, statement: parts[1], uri, version, chainId, nonce, issuedAt, expirationTime }
}

// Solana wallets announce themselves by the Wallet Standard. Each is dressed as a provider, so that all else is shared.
import { bytesToHex } from '../message/hex.ts'
import type { Provider, Wallet } from './types.ts'

interface StandardAccount {
  address: string
  chains?: string[]
}

type Signed = Promise<[{ signature: Uint8Array }]>

interface StandardWallet {
  name: string
  icon: string
  accounts: StandardAccount[]
  features: {
    'standard:connect': { connect(): Promise<unknown> }
    'standard:disconnect'?: { disconnect(): Promise<void> }
    'standard:events'?: { on(event: 'change', listener: (changed: { accounts?: unknown }) => void): () => void }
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
  const addresses = (): string[] =>
    wallet.accounts.filter(({ chains }) => `${chains}`.includes('solana')).map(({ address }) => address)
  let stopListening: (() => void) | undefined
  return {
    async request({ method, params = [] }: { method: string; params?: string[] }) {
      if (method === 'eth_chainId') return 0
      if (method === 'personal_sign') return sign(wallet, ...(params as [string, string]))
      if (method === 'eth_requestAccounts') await features['standard:connect'].connect()
      if (method === 'wallet_revokePermissions') await features['standard:disconnect']?.disconnect()
      return addresses()
    },
    on(event: string, listener: (accounts: string[]) => void) {
      if (event === 'accountsChanged')
        stopListening = features['standard:events']?.on('change', ({ accounts }) => accounts && listener(addresses()))
    },
    removeListener() {
      stopListening?.()
    },
  }
}

/** The text is the server's. From its fields the wallet writes the same text again, and can check the domain. */
async function sign({ features, accounts }: StandardWallet, hex: string, address: string): Promise<string | undefined> {
  const text = decodeURIComponent(hex.slice(2).replace(/../g, '%$&'))
  const parts = text.split('\n\n')
  const values = String(parts.pop())
    .split('\n')
    .map((line) => line.split(': ')[1])
  const [uri, version, chainId, nonce, issuedAt, expirationTime] = values
  const fields = {
    domain: text.split(' ')[0],
    address,
    statement: parts[1],
    uri,
    version,
    chainId,
    nonce,
    issuedAt,
    expirationTime,
  }
  const account = accounts.find((each) => each.address === address)
  const signed = await (features['solana:signIn']?.signIn(fields) ??
    features['solana:signMessage']?.signMessage({ account, message: new TextEncoder().encode(text) }))
  return signed?.[0] && bytesToHex(signed[0].signature)
}

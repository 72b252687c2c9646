import type { ServerInfo } from './server-info.ts'
import { discoverSolanaWallets } from './solana.ts'
import type { Provider, Wallet } from './types.ts'

interface Announcement {
  info?: { rdns?: string; name?: string; icon?: string }
  provider?: Provider
}

const LOOK_AGAIN_MS = [500, 1200, 2000, 3000, 5000]

const getInjected = (): Provider | undefined => (window as { ethereum?: Provider }).ethereum

/**
 * Reports the wallets that announce themselves (EIP-6963), or failing those `window.ethereum`, and then any for Solana if
 * the server takes those. Gives a way to look again.
 */
export function discoverWallets(
  server: ServerInfo,
  report: (wallets: Wallet[]) => void,
  signal: AbortSignal,
): () => void {
  const found = new Map<string, Wallet>()
  const others = new Map<string, Wallet>()
  let injected: Provider | undefined
  const update = (): void => {
    const provider = getInjected()
    injected = provider
    const own =
      found.size || !provider ? found.values() : [{ id: 'injected', name: 'Browser wallet', icon: undefined, provider }]
    report([...own, ...others.values()])
  }
  const add = (list: Map<string, Wallet>, wallet: Wallet, key = wallet.id): void => {
    // An icon at any other kind of address would tell its host who visits.
    list.set(key, { ...wallet, icon: /^\s*data:image\//.test(String(wallet.icon)) ? wallet.icon : undefined })
    update()
  }
  const onAnnounce = (event: Event): void => {
    const { info, provider } = (event as CustomEvent<Announcement | null>).detail ?? {}
    // A wallet may announce one provider under several names.
    if (info && provider && ![...found.values()].some((known) => known.provider === provider))
      add(found, { id: String(info.rdns ?? info.name), name: String(info.name), icon: info.icon, provider })
  }
  discoverSolanaWallets((wallet) => {
    void server.get().then(({ families }) => families?.includes('solana') && add(others, wallet, brandOf(wallet)))
  }, signal)
  addEventListener('eip6963:announceProvider', onAnnounce, { signal })
  addEventListener('ethereum#initialized', update, { signal })
  dispatchEvent(new Event('eip6963:requestProvider'))
  update()
  // Some in-app browsers add `window.ethereum` late, and with no event.
  const lookAgain = (): void => void (signal.aborted || found.size || injected === getInjected() || update())
  for (const delayMs of LOOK_AGAIN_MS) setTimeout(lookAgain, delayMs)
  return lookAgain
}

/** A wallet may spell its name otherwise for Solana: with "Wallet" left off, or with an invisible character added. */
export function brandOf({ name }: Wallet): string {
  return name.toLowerCase().replace(/wallet|[\s\p{C}]/gu, '')
}

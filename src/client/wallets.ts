import { textToHex } from '../message/hex.ts'
import { fromWallet, walletLocked } from './errors.ts'
import type { Provider, Wallet } from './types.ts'

export interface Signer {
  address: string
  chainId: number
}

interface Announcement {
  info?: { rdns?: string; name?: string; icon?: string }
  provider?: Provider
}

/** Reports the wallets that announce themselves (EIP-6963), or failing those `window.ethereum`. */
export function discoverWallets(report: (wallets: Wallet[]) => void, signal: AbortSignal): void {
  const found = new Map<string, Wallet>()
  const update = (): void => {
    const provider = (window as { ethereum?: Provider }).ethereum
    report(
      found.size || !provider
        ? [...found.values()]
        : [{ id: 'injected', name: 'Browser wallet', icon: undefined, provider }],
    )
  }
  const onAnnounce = (event: Event): void => {
    const { info, provider } = (event as CustomEvent<Announcement | null>).detail ?? {}
    if (!info || !provider) return
    const id = String(info.rdns ?? info.name)
    // An icon at any other kind of address would tell its host who visits.
    const icon = /^\s*data:image\//.test(String(info.icon)) ? info.icon : undefined
    found.set(id, { id, name: String(info.name), icon, provider })
    update()
  }
  addEventListener('eip6963:announceProvider', onAnnounce, { signal })
  addEventListener('ethereum#initialized', update, { signal })
  dispatchEvent(new Event('eip6963:requestProvider'))
  update()
}

export async function ask<Result>(provider: Provider, method: string, params?: unknown[]): Promise<Result> {
  try {
    return (await provider.request({ method, params } as never)) as Result
  } catch (error) {
    throw fromWallet(error)
  }
}

export async function readSigner(provider: Provider, method: 'eth_accounts' | 'eth_requestAccounts'): Promise<Signer> {
  const address = (await ask<string[] | null>(provider, method))?.[0]
  if (!address) throw walletLocked()
  const chainId = toChainId(await ask(provider, 'eth_chainId'))
  // They go into the message unchecked.
  if (!/^0x[\da-f]{40}$/i.test(address) || !Number.isSafeInteger(chainId))
    throw fromWallet('it named no Ethereum account')
  return { address, chainId }
}

export function sign(provider: Provider, message: string, address: string): Promise<string> {
  return ask(provider, 'personal_sign', [textToHex(message), address])
}

/** Wallets say `0xa`, `"10"`, `10` or `eip155:10`. */
export function toChainId(reported: unknown): number {
  return Number(String(reported).replace('eip155:', ''))
}

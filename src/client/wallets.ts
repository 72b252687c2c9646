import { textToHex } from '../message/hex.ts'
import type { Api } from './api.ts'
import { declined, fromWallet, walletLocked } from './errors.ts'
import { discoverSolanaWallets } from './solana.ts'
import type { ClientError, Provider, Wallet } from './types.ts'

export interface Signer {
  address: string
  chainId: number
}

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
export function discoverWallets(api: Api, report: (wallets: Wallet[]) => void, signal: AbortSignal): () => void {
  const found = new Map<string, Wallet>()
  const others = new Map<string, Wallet>()
  let injected: Provider | undefined
  let asking: Promise<{ families: string[] }> | undefined
  const update = (): void => {
    const provider = getInjected()
    injected = provider
    const own =
      found.size || !provider ? found.values() : [{ id: 'injected', name: 'Browser wallet', icon: undefined, provider }]
    report([...own, ...others.values()])
  }
  const add = (list: Map<string, Wallet>, wallet: Wallet): void => {
    // An icon at any other kind of address would tell its host who visits.
    list.set(wallet.id, { ...wallet, icon: /^\s*data:image\//.test(String(wallet.icon)) ? wallet.icon : undefined })
    update()
  }
  const onAnnounce = (event: Event): void => {
    const { info, provider } = (event as CustomEvent<Announcement | null>).detail ?? {}
    if (info && provider)
      add(found, { id: String(info.rdns ?? info.name), name: String(info.name), icon: info.icon, provider })
  }
  discoverSolanaWallets((wallet) => {
    asking ??= api.request('GET', '/families')
    asking.then(
      ({ families }) => families.includes('solana') && add(others, wallet),
      () => {},
    )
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

export async function ask<Result>(provider: Provider, method: string, params?: unknown[]): Promise<Result> {
  try {
    return (await provider.request({ method, params } as never)) as Result
  } catch (error) {
    throw fromWallet(error)
  }
}

/** A Safe App's provider is connected from the start, and knows no `eth_requestAccounts`. */
export async function requestAccounts(provider: Provider): Promise<string[] | null> {
  try {
    return await ask(provider, 'eth_requestAccounts')
  } catch (error) {
    if ((error as ClientError).code !== 'WALLET_ERROR') throw error
    const accounts = await ask<string[] | null>(provider, 'eth_accounts').catch(() => null)
    if (!accounts?.length) throw error
    return accounts
  }
}

export async function readSigner(provider: Provider, method: 'eth_accounts' | 'eth_requestAccounts'): Promise<Signer> {
  const address = (
    await (method === 'eth_accounts' ? ask<string[] | null>(provider, method) : requestAccounts(provider))
  )?.[0]
  if (!address) throw walletLocked()
  const chainId = toChainId(await ask(provider, 'eth_chainId'))
  // They go into the message unchecked.
  if (!/^(?:0x[\da-f]{40}|(?!0x)\w{32,44})$/i.test(address) || !Number.isSafeInteger(chainId))
    throw fromWallet('it named no account')
  return { address, chainId }
}

export async function sign(provider: Provider, message: string, address: string): Promise<string> {
  const signature = await ask<string | null>(provider, 'personal_sign', [textToHex(message), address])
  // Some wallets resolve with nothing when the user closes the prompt.
  if (!signature) throw declined()
  return signature
}

/** Wallets say `0xa`, `"10"`, `10` or `eip155:10`. */
export function toChainId(reported: unknown): number {
  return Number(String(reported).replace('eip155:', ''))
}

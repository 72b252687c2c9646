// What is asked of a wallet, in EIP-1193's words.
import { textToHex } from '../message/hex.ts'
import { declined, fromWallet } from './errors.ts'
import type { ClientError, Provider } from './types.ts'

export interface Signer {
  address: string
  chainId: number
}

const ACCOUNTS_PERMISSION = [{ eth_accounts: {} }]
const REVOKE_MS = 500

async function ask<Result>(provider: Provider, method: string, params?: unknown[]): Promise<Result> {
  try {
    return (await provider.request({ method, params } as never)) as Result
  } catch (error) {
    throw fromWallet(error)
  }
}

/** The accounts that the wallet shares already. It shows no prompt. */
export async function readAccounts(provider: Provider): Promise<string[]> {
  return (await ask<string[] | null>(provider, 'eth_accounts').catch(() => null)) ?? []
}

export async function requestAccounts(provider: Provider): Promise<string[]> {
  try {
    return (await ask<string[] | null>(provider, 'eth_requestAccounts')) ?? []
  } catch (error) {
    // A Safe App's provider is connected from the start, and knows no `eth_requestAccounts`.
    const accounts = (error as ClientError).code === 'WALLET_ERROR' ? await readAccounts(provider) : []
    if (accounts.length === 0) throw error
    return accounts
  }
}

/** Opens the account picker, in the wallets that have one. */
export async function openPicker(provider: Provider): Promise<void> {
  await ask(provider, 'wallet_requestPermissions', ACCOUNTS_PERMISSION).catch((error: ClientError) => {
    if (error.code.startsWith('REQUEST_')) throw error
  })
}

/** The answer tells nothing: some wallets report an error when it has worked, and some never answer. */
export async function revoke(provider: Provider): Promise<void> {
  // A wallet that is an SDK in the page has a method of its own.
  const disconnect = async (): Promise<unknown> => (provider as { disconnect?(): unknown }).disconnect?.()
  await Promise.race([
    Promise.allSettled([ask(provider, 'wallet_revokePermissions', ACCOUNTS_PERMISSION), disconnect()]),
    new Promise((resolve) => setTimeout(resolve, REVOKE_MS)),
  ])
}

export async function switchChain(provider: Provider, chainId: number): Promise<void> {
  await ask(provider, 'wallet_switchEthereumChain', [{ chainId: `0x${chainId.toString(16)}` }])
}

export async function toSigner(provider: Provider, address: string): Promise<Signer> {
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

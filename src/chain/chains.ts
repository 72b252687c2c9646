import { AuthError } from '../errors.ts'
import type { Hex } from '../message/hex.ts'
import { type RpcProvider, sendToProvider, sendToUrl } from './endpoint.ts'
import { createFallback, type Endpoint } from './fallback.ts'

/** Endpoints by chain id: a URL or an EIP-1193 provider, or several in order of preference. */
export type Rpc = Record<number | string, string | RpcProvider | readonly (string | RpcProvider)[] | undefined>

/** Each method throws `CHAIN_UNAVAILABLE` when no endpoint answers. */
export interface Chain {
  blockNumber(): Promise<number>
  balance(address: string): Promise<bigint>
  /** What the call returns, in lower case, or `undefined` if the contract reverts or otherwise fails. */
  call(call: { to?: string; data: Hex }, blockNumber?: number): Promise<Hex | undefined>
}

export type Chains = ReadonlyMap<number, Chain>

// Enough to deploy an account and check a passkey in Solidity, and below the cap that public nodes set.
const CALL_GAS = `0x${(10_000_000).toString(16)}`
const QUANTITY = /^0x[\da-f]{1,64}$/i
const DATA = /^0x[\da-f]*$/i

export function createChains(rpc: Rpc = {}): Chains {
  const chains = new Map<number, Chain>()
  for (const [key, given] of Object.entries(rpc)) {
    const chainId = Number(key)
    if (!/^[1-9]\d*$/.test(key) || !Number.isSafeInteger(chainId)) {
      throw new AuthError('INVALID_CONFIGURATION', 'The keys of rpc must be chain ids: whole numbers above 0.')
    }
    const endpoints = [given || []].flat().map((target) => toEndpoint(chainId, target))
    if (endpoints.length > 0) chains.set(chainId, createChain(chainId, endpoints))
  }
  return chains
}

export function isRpcUrl(text: string): boolean {
  return /^https?:\/\/\S+$/i.test(text) && URL.canParse(text) && !/^[^@]*%(?![0-7][\da-f])[^@/]*@/i.test(text)
}

function toEndpoint(chainId: number, target: string | RpcProvider): Endpoint {
  if (typeof target === 'string' && isRpcUrl(target)) return { send: sendToUrl(target), canSwitchChain: false }
  if (typeof target === 'object' && typeof target?.request === 'function') {
    return { send: sendToProvider(target), canSwitchChain: true }
  }
  throw new AuthError(
    'INVALID_CONFIGURATION',
    `rpc for chain ${chainId} must be an http(s) URL or an EIP-1193 provider.`,
  )
}

function createChain(chainId: number, endpoints: Endpoint[]): Chain {
  const request = createFallback(chainId, endpoints)
  return {
    blockNumber: async () => Number(await request('eth_blockNumber', [], QUANTITY)),
    balance: async (address) => BigInt((await request('eth_getBalance', [address, 'latest'], QUANTITY)) as Hex),
    call(call, blockNumber) {
      const block = blockNumber === undefined ? 'latest' : `0x${blockNumber.toString(16)}`
      return request('eth_call', [{ ...call, gas: CALL_GAS }, block], DATA)
    },
  }
}

import { AuthError } from '../errors.ts'
import type { Hex } from '../message/hex.ts'
import { type RpcProvider, sendToProvider, sendToUrl } from './endpoint.ts'
import { createFallback } from './fallback.ts'
import { createNode, type Node, type Progress } from './node.ts'

/** Endpoints by chain id: a URL or an EIP-1193 provider, or several in order of preference. */
export type Rpc = Record<number | string, string | RpcProvider | readonly (string | RpcProvider)[] | undefined>

/** Each method throws `CHAIN_UNAVAILABLE` when no endpoint answers. */
export interface Chain {
  /** The latest block. No endpoint counts that is behind `floor`, or behind a block that has been seen. */
  head(floor?: number): Promise<number>
  balance(address: string, block: number): Promise<bigint>
  /** What the call returns, in lower case, or `undefined` if the contract reverts or otherwise fails. */
  call(call: { to?: string; data: Hex }, block: number): Promise<Hex | undefined>
}

export type Chains = ReadonlyMap<number, Chain>

// Enough to deploy an account and check a passkey in Solidity, and below the cap that public nodes set.
const CALL_GAS = `0x${(10_000_000).toString(16)}`

export function createChains(rpc: Rpc = {}): Chains {
  const chains = new Map<number, Chain>()
  for (const [key, given] of Object.entries(rpc)) {
    const chainId = Number(key)
    if (!/^[1-9]\d*$/.test(key) || !Number.isSafeInteger(chainId)) {
      throw new AuthError('INVALID_CONFIGURATION', 'The keys of rpc must be chain ids: whole numbers above 0.')
    }
    const progress = { highestBlock: 0 }
    const nodes = [given || []].flat().map((target) => toNode(chainId, target, progress))
    if (nodes.length > 0) chains.set(chainId, createChain(chainId, nodes))
  }
  return chains
}

export function isRpcUrl(text: string): boolean {
  return /^https?:\/\/\S+$/i.test(text) && URL.canParse(text) && !/^[^@]*%(?![0-7][\da-f])[^@/]*@/i.test(text)
}

export function toNode(chainId: number, target: string | RpcProvider, progress: Progress): Node {
  const isUrl = typeof target === 'string' && isRpcUrl(target)
  if (!isUrl && typeof (target as RpcProvider | undefined)?.request !== 'function') {
    throw new AuthError(
      'INVALID_CONFIGURATION',
      `rpc for chain ${chainId} must be an http(s) URL or an EIP-1193 provider.`,
    )
  }
  const send = isUrl ? sendToUrl(target) : sendToProvider(target as RpcProvider)
  return createNode({ chainId, send, canSwitchChain: !isUrl, progress })
}

function createChain(chainId: number, nodes: Node[]): Chain {
  const onAny = createFallback(`Chain ${chainId}`, nodes)
  const read = (method: string, subject: unknown, block: number): Promise<Hex | undefined> =>
    onAny((node, signal) => node.read(method, subject, block, signal))
  return {
    head: (floor = 0) => onAny((node, signal) => node.head(floor, signal)),
    balance: async (address, block) => BigInt((await read('eth_getBalance', address, block)) as Hex),
    call: (call, block) => read('eth_call', { ...call, gas: CALL_GAS }, block),
  }
}

import { AuthError } from '../errors.ts'
import type { Hex } from '../message/hex.ts'
import { createTransport, type RpcProvider } from './endpoint.ts'
import { createFallback } from './fallback.ts'
import { type Answer, createNode, DEVELOPMENT_CHAINS, type Node, type Progress, type Question } from './node.ts'

/** Endpoints by chain id: a URL or an EIP-1193 provider, or several in order of preference. */
export type Rpc = Record<number | string, string | RpcProvider | readonly (string | RpcProvider)[] | undefined>

/** Each method throws `CHAIN_UNAVAILABLE` when no endpoint answers. */
export interface Chain {
  /** The latest block. No endpoint counts that is behind `floor`, or behind a block that has been seen. */
  head(floor?: number): Promise<number>
  /** Whether it is a development chain that was started again after `time`, and so has forgotten what it said then. */
  wasRestartedAfter(time: number): Promise<boolean>
  balance(address: string, block: number): Promise<bigint>
  code(address: string, block: number): Promise<Hex>
  call(call: { to?: string; data: Hex }, block: number, options?: CallOptions): Promise<Answer>
}

interface CallOptions extends Partial<Pick<Question, 'isShared'>> {
  /** Whether the answer is the same whoever asks, so that another contract may ask for us. */
  isForAnySender?: boolean | undefined
}

export type Chains = ReadonlyMap<number, Chain>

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

export function toNode(chainId: number, target: string | RpcProvider, progress: Progress): Node {
  const transport = createTransport(`chain ${chainId}`, target)
  return createNode({ chainId, ...transport, canSwitchChain: typeof target !== 'string', progress })
}

function createChain(chainId: number, nodes: Node[]): Chain {
  const onAny = createFallback(`Chain ${chainId}`, nodes)
  const read = (question: Question): Promise<Answer> => onAny((node, signal) => node.read(question, signal))
  return {
    head: (floor = 0) => onAny((node, signal) => node.head(floor, signal)),
    wasRestartedAfter: async (time) =>
      DEVELOPMENT_CHAINS.includes(chainId) && time < (await onAny((node, signal) => node.timeOf('earliest', signal))),
    async balance(subject, block) {
      return BigInt((await read({ method: 'eth_getBalance', subject, block, isShared: true })).output as Hex)
    },
    async code(subject, block) {
      return (await read({ method: 'eth_getCode', subject, block, isShared: true })).output as Hex
    },
    call: (call, block, { isShared = false } = {}) => read({ method: 'eth_call', subject: call, block, isShared }),
  }
}

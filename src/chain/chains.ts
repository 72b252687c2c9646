import { AuthError } from '../errors.ts'
import type { Hex } from '../message/hex.ts'
import { createTransport, type RpcProvider } from './endpoint.ts'
import { createFallback, type OnAny } from './fallback.ts'
import { NoAmountError } from './faults.ts'
import { createHeights, type Head, type Probe } from './heights.ts'
import { type Answer, createNode, DEVELOPMENT_CHAINS, type Node, type Question } from './node.ts'

/** Endpoints by chain id: a URL or an EIP-1193 provider, or several in order of preference. */
export type Rpc = Record<number | string, string | RpcProvider | readonly (string | RpcProvider)[] | undefined>

/** Each question throws `CHAIN_UNAVAILABLE` when no endpoint answers. */
export interface Chain {
  head: Head
  balance(address: string, block: number): Promise<bigint>
  code(address: string, block: number): Promise<Hex>
  call(call: { to?: string; data: Hex }, block: number, options?: CallOptions): Promise<Answer>
  /** The same chain, asked no faster than its endpoints allow. */
  paced(isStopped: () => boolean): Chain
  probe(timeoutMs: number): Promise<Probe[]>
  now(): number
  /** Whether reads go in packs, where one more costs next to nothing. */
  readonly isPacked?: boolean
}

interface CallOptions extends Partial<Pick<Question, 'isShared'>> {
  /** Whether the answer is the same whoever asks, so that another contract may ask for us. */
  isForAnySender?: boolean | undefined
  /** An answer that fails this is given only if no other endpoint has a better one. */
  isUsable?: ((answer: Answer) => boolean) | undefined
}

export type Chains = ReadonlyMap<number, Chain>

export function createChains(rpc: Rpc = {}, now: () => number = Date.now): Chains {
  const chains = new Map<number, Chain>()
  for (const [key, given] of Object.entries(rpc)) {
    const chainId = Number(key)
    if (!/^[1-9]\d*$/.test(key) || !Number.isSafeInteger(chainId)) {
      throw new AuthError('INVALID_CONFIGURATION', 'The keys of rpc must be chain ids: whole numbers above 0.')
    }
    const nodes = [given || []].flat().map((target) => toNode(chainId, target))
    if (nodes.length > 0) chains.set(chainId, createChain(chainId, nodes, now))
  }
  return chains
}

function toNode(chainId: number, target: string | RpcProvider): Node {
  const transport = createTransport(`chain ${chainId}`, target)
  return createNode({ chainId, ...transport, canSwitchChain: typeof target !== 'string' })
}

function createChain(chainId: number, nodes: Node[], now: () => number): Chain {
  const chainName = `Chain ${chainId}`
  const fallback = createFallback(chainName, nodes, now)
  const isForDevelopment = DEVELOPMENT_CHAINS.includes(chainId)
  const heights = createHeights({
    chainName,
    endpoints: nodes,
    witnessOf: (node) => node,
    fallback,
    now,
    isForDevelopment,
  })

  const askedBy = (onAny: OnAny<Node>): Chain => ({
    head: heights.headBy(onAny),
    async balance(subject, block) {
      return BigInt((await read(onAny, { method: 'eth_getBalance', subject, block, isShared: true })).output as Hex)
    },
    async code(subject, block) {
      return (await read(onAny, { method: 'eth_getCode', subject, block, isShared: true })).output as Hex
    },
    call: (subject, block, { isShared = false, isUsable } = {}) =>
      read(onAny, { method: 'eth_call', subject, block, isShared }, isUsable),
    paced: (isStopped) => askedBy(fallback.paced(isStopped)),
    probe: heights.probe,
    now,
  })
  return askedBy(fallback.onAny)
}

async function read(onAny: OnAny<Node>, question: Question, isUsable?: CallOptions['isUsable']): Promise<Answer> {
  let unusable: Answer | undefined
  try {
    return await onAny(async (node, signal) => {
      const answer = await node.read(question, signal)
      if (!isUsable || isUsable(answer)) return answer
      unusable = answer
      throw new NoAmountError('gave an answer that is no amount')
    })
  } catch (error) {
    if (unusable) return unusable
    throw error
  }
}

// Solana's endpoints. It cannot be read as of a slot, only as of one at least that late.
import { createTransport, type RpcProvider } from '../endpoint.ts'
import { createFallback, type OnAny } from '../fallback.ts'
import { createHeights, type Head, type Heights, type Probe } from '../heights.ts'
import { createSolanaNode, type SolanaNode, type SolanaQuestion } from './node.ts'

/** Each question throws `CHAIN_UNAVAILABLE` when no endpoint answers. */
export interface Solana {
  /** A slot that the cluster has reached. As on Ethereum, it is below `floor` only if that has been disproved. */
  head(cluster: string, floor?: number, seenAt?: number): Promise<number>
  ask<Result>(question: SolanaQuestion<Result>): Promise<Result>
  /** The same endpoints, asked no faster than they allow. */
  paced(isStopped: () => boolean): Solana
  probe(timeoutMs: number): Promise<Probe[]>
  now(): number
}

// Anyone can give a wallet more token accounts or NFTs, and it must still be read.
const MAX_REPLY_BYTES = 16 * 1024 * 1024
// Each answer names its slot, so the latest is asked for only now and then, to find a node that stands still.
const HEAD_LIFE_MS = 30_000

export function createSolana(targets: readonly (string | RpcProvider)[], now: () => number): Solana {
  const endpoints = targets.map((target) => createSolanaNode(createTransport('Solana', target, MAX_REPLY_BYTES)))
  const fallback = createFallback('Solana', endpoints, now)
  const clusters = new Map<string, { heights: Heights<SolanaNode>; checkedAt: number }>()

  const heightsOf = (cluster: string): Heights<SolanaNode> =>
    createHeights({ chainName: 'Solana', endpoints, witnessOf: (node) => node.witnessFor(cluster), fallback, now })

  function stateOf(cluster: string): { heights: Heights<SolanaNode>; checkedAt: number } {
    const state = clusters.get(cluster) ?? { heights: heightsOf(cluster), checkedAt: -Infinity }
    clusters.set(cluster, state)
    return state
  }

  function askedBy(onAny: OnAny<SolanaNode>): Solana {
    const heads = new Map<string, Head>()
    return {
      async head(cluster, floor = 0, seenAt = undefined) {
        const state = stateOf(cluster)
        const { heights, checkedAt } = state
        if (floor <= heights.highest() && Math.abs(now() - checkedAt) < HEAD_LIFE_MS) return heights.highest()
        const head = heads.get(cluster) ?? heights.headBy(onAny)
        heads.set(cluster, head)
        const slot = await head(floor, seenAt)
        state.checkedAt = now()
        return slot
      },
      ask: (question) =>
        onAny(async (node, signal) => {
          const { heights } = stateOf(question.cluster)
          const { result, slot } = await node.ask(
            { ...question, floor: Math.max(question.floor, heights.highest()) },
            signal,
          )
          if (slot !== undefined) heights.note(slot)
          return result
        }),
      paced: (isStopped) => askedBy(fallback.paced(isStopped)),
      // Until a rule has been read, any cluster will do.
      probe: (timeoutMs) => heightsOf([...clusters.keys()][0] ?? '').probe(timeoutMs),
      now,
    }
  }
  return askedBy(fallback.onAny)
}

// How each chain and endpoint is doing, in words that an admin can act on.
import type { Networks } from './networks.ts'

interface Status {
  block: number | null
  /** When that block was made. */
  at: string | null
  problem: string | null
}

export interface ChainStatus extends Status {
  /** A CAIP-2 id, or `solana`. */
  chain: string
  /** How long ago the newest block was made. */
  ageSeconds: number | null
  endpoints: (Status & { position: number })[]
}

export function describeChains({ chains }: Networks): Promise<ChainStatus[]> {
  return Promise.all(
    [...chains].map(async ([chainId, chain]) => {
      const block = await chain.head().catch(() => null)
      const problem = block === null ? `No endpoint of RPC_URL_${chainId} answers.` : null
      return { chain: `eip155:${chainId}`, block, at: null, ageSeconds: null, problem, endpoints: [] }
    }),
  )
}

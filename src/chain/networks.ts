import { type Chains, createChains, type Rpc } from './chains.ts'
import { createSolana, type Solana } from './solana/cluster.ts'

/** Every chain that has an endpoint. */
export interface Networks {
  readonly chains: Chains
  readonly solana: Solana | undefined
}

/** The ages of blocks and of stored heights go by `now`. */
export function createNetworks({ solana, ...ethereum }: Rpc, now: () => number = Date.now): Networks {
  const targets = [solana || []].flat()
  return { chains: createChains(ethereum, now), solana: targets.length > 0 ? createSolana(targets, now) : undefined }
}

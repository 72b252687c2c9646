import { type Chains, createChains, type Rpc } from './chains.ts'
import { createSolana, type Solana } from './solana/cluster.ts'

/** Every chain that has an endpoint. */
export interface Networks {
  readonly chains: Chains
  readonly solana: Solana | undefined
}

export function createNetworks({ solana, ...ethereum }: Rpc, _now: () => number = Date.now): Networks {
  const targets = [solana || []].flat()
  return { chains: createChains(ethereum), solana: targets.length > 0 ? createSolana(targets) : undefined }
}

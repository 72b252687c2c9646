import { type Chains, createChains } from '../chain/chains.ts'
import { type Config, readConfig } from './config.ts'
import type { AuthOptions } from './options.ts'
import { createRefresh, type Refresh } from './refresh.ts'
import { createSites, type Site } from './sites.ts'
import { openStore, type Records } from './store.ts'

/** What every operation works with. It holds no state that replicas would need to share. */
export interface Engine {
  readonly config: Config
  readonly records: Records
  readonly chains: Chains
  readonly sites: readonly Site[]
  readonly refresh: Refresh
  nextSweepAt: number
}

export function createEngine(options: AuthOptions): Engine {
  const config = readConfig(options)
  return {
    config,
    records: openStore(options.store),
    chains: createChains(config.rpc),
    sites: createSites(config.origins),
    refresh: createRefresh(config),
    nextSweepAt: 0,
  }
}

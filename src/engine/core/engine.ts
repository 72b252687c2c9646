import { type Rules, readRules } from '../../access/rules.ts'
import { type Chains, createChains } from '../../chain/chains.ts'
import { type Config, readConfig } from './config.ts'
import type { AuthOptions } from './options.ts'
import { createRefresh, type Refresh } from './single-flight.ts'
import { createSites, type Site } from './sites.ts'
import { openStore, type Records } from './store/store.ts'

/** What every operation works with. It holds no state that replicas would need to share. */
export interface Engine {
  readonly config: Config
  readonly records: Records
  readonly chains: Chains
  readonly rules: Rules | undefined
  readonly sites: readonly Site[]
  readonly refresh: Refresh
  readonly chores: Set<Promise<unknown>>
  nextSweepAt: number
  nextPruneAt: number
  onSignIn?: ((method: string) => void) | undefined
}

export function createEngine(options: AuthOptions): Engine {
  const config = readConfig(options)
  const chains = createChains(config.rpc)
  return {
    config,
    records: openStore(options.store),
    chains,
    rules: config.accessRules === undefined ? undefined : readRules(config.accessRules, chains),
    sites: createSites(config.origins),
    refresh: createRefresh(config),
    chores: new Set(),
    nextSweepAt: 0,
    nextPruneAt: 0,
  }
}

/** Work that no reply waits for. Its failure goes to the operator. */
export function addChore({ config, chores }: Engine, work: Promise<unknown>): void {
  const chore = work.catch(config.onError).finally(() => chores.delete(chore))
  chores.add(chore)
}

export async function closeEngine({ chores, records }: Engine): Promise<void> {
  await Promise.all(chores)
  await records.close()
}

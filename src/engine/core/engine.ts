import { type Rules, readRules } from '../../access/rules.ts'
import { createNetworks, type Networks } from '../../chain/networks.ts'
import { type Config, readConfig } from './config.ts'
import type { EngineOptions } from './options.ts'
import { createSingleFlight, type SingleFlight } from './single-flight.ts'
import { createSites, type Site } from './sites.ts'
import { type StoreOperations, unwrapStore } from './store/store.ts'

/** What every operation works with. It holds no state that replicas would need to share. */
export interface Engine extends Networks {
  readonly config: Config
  readonly store: StoreOperations
  /** Replaced when the server reloads its roles file, or by `refreshRules`, which must come before any use of them. */
  rules: Rules | undefined
  /** When the database was last asked for its rules. `undefined` if a file or an option gives them. */
  storedRules: { version: number; readAt: number } | undefined
  readonly sites: readonly Site[]
  readonly singleFlight: SingleFlight
  readonly backgroundTasks: Set<Promise<unknown>>
  /** The sessions whose use is not yet stored, and when the last of those were. */
  readonly uses: { sessionIds: Set<string>; writtenAt: number }
  nextSweepAt: number
  nextPruneAt: number
  /** How many it has done, so that long work can tell when to make way. */
  signIns: number
  isClosed: boolean
  onSignIn?: ((method: string) => void) | undefined
}

export function createEngine(options: EngineOptions): Engine {
  const config = readConfig(options)
  const networks = createNetworks(config.rpc)
  return {
    config,
    store: unwrapStore(options.store),
    ...networks,
    rules: config.accessRules === undefined ? undefined : readRules(config.accessRules, networks),
    storedRules: config.accessRules === undefined ? { version: 0, readAt: -Infinity } : undefined,
    sites: createSites(config.origins),
    singleFlight: createSingleFlight(config),
    backgroundTasks: new Set(),
    uses: { sessionIds: new Set(), writtenAt: -Infinity },
    nextSweepAt: 0,
    nextPruneAt: 0,
    signIns: 0,
    isClosed: false,
  }
}

/** Work that closing waits for. Its failure goes to the operator. */
export function track({ config, backgroundTasks }: Engine, work: Promise<unknown>): Promise<unknown> {
  const task = work.catch(config.onError).finally(() => backgroundTasks.delete(task))
  backgroundTasks.add(task)
  return task
}

/** Work that a request starts, and that its reply does not wait for. */
export function runInBackground(engine: Engine, work: Promise<unknown>): void {
  const { config } = engine
  const task = track(engine, work)
  try {
    config.waitUntil?.(task)
  } catch (error) {
    // Hosts throw outside a request, and the work goes on all the same.
    config.onError(error)
  }
}

export async function closeEngine(engine: Engine): Promise<void> {
  engine.isClosed = true
  await Promise.all(engine.backgroundTasks)
  await engine.store.close()
}

import { LRUCache } from 'lru-cache'
import { NO_RULES, type Rules, readRules } from '../../access/rules.ts'
import { createNetworks, type Networks } from '../../chain/networks.ts'
import { type Config, readConfig } from './config.ts'
import type { EngineOptions } from './options.ts'
import { createSingleFlight, type SingleFlight } from './single-flight.ts'
import { createSites, type Site } from './sites.ts'
import type { PolicyRecord } from './store/policy.ts'
import { type StoreOperations, unwrapStore } from './store/store.ts'

/** What every operation works with. It holds no state that replicas would need to share. */
export interface Engine extends Networks {
  readonly config: Config
  readonly store: StoreOperations
  /** A command may lack the server's settings, so it never takes the server's place. */
  readonly isCommand: boolean
  /** Replaced when the server reloads its roles file, or by `refreshPolicy`, which must come before any use of them. */
  rules: Rules
  policy: PolicyView
  /** By user id, in the record's own form: what the door has read, and could not store. */
  readonly unstoredAnswers: LRUCache<string, string>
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

/** How an engine's own rules stood in the database, when it last looked. */
export interface PolicyView {
  source: PolicyRecord['source']
  /** The version of the stored rules that it has, which is 0 for none. */
  storedVersion: number
  /** The policy's version, or `undefined` if other rules are in force. */
  version: number | undefined
  sourceInForce: PolicyRecord['source'] | undefined
  /** The roles for which the brake is counting. */
  talliedRoles: Set<string>
  isStarting: boolean
  readAt: number
}

const MAX_UNSTORED_BYTES = 16 * 2 ** 20

export function createEngine(options: EngineOptions, { isCommand = false } = {}): Engine {
  const config = readConfig(options)
  const networks = createNetworks(config.rpc, config.now)
  return {
    config,
    store: unwrapStore(options.store),
    ...networks,
    isCommand,
    rules: config.accessRules === undefined ? NO_RULES : readRules(config.accessRules, networks),
    policy: startingView(config.accessRules === undefined ? 'database' : 'file'),
    unstoredAnswers: new LRUCache({ maxSize: MAX_UNSTORED_BYTES, sizeCalculation: (text) => text.length }),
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

/** For an engine that has yet to look at the database with these rules. */
export function startingView(source: PolicyView['source']): PolicyView {
  const unread = { storedVersion: 0, version: undefined, sourceInForce: undefined, readAt: -Infinity }
  return { source, ...unread, talliedRoles: new Set(), isStarting: true }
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

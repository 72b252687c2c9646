// Reads and reconciles many users, a page at a time, for the role sync and for back-channel sessions.
import type { Rules } from '../../access/rules.ts'
import { paceCalls } from '../../chain/multicall.ts'
import { sleep } from '../../util/duration.ts'
import type { Engine } from '../core/engine.ts'
import { createSingleFlight, type SingleFlight } from '../core/single-flight.ts'
import type { UserRecord } from '../core/store/users.ts'
import type { Brake } from './brake.ts'
import { loadPolicy } from './policy.ts'
import { readMany } from './read.ts'
import { reconcile, type Terms, toReading } from './reconcile.ts'
import { decodeHoldings } from './record.ts'

export interface Walked {
  /** As they now are. */
  user: UserRecord
  hasChanged: boolean
  isAnswered: boolean
}

/** Resolves to nothing once the engine has closed, or other rules are in force. */
export type Walk = (page: UserRecord[]) => Promise<Walked[] | undefined>

// As many users as one Multicall has room for, and as many answers as are held in memory at once.
const MAX_USERS = 500
const MAX_ANSWERS = 20_000
// After a page it rests for each sign-in that came meanwhile, so that on a busy server it takes a tenth of the time.
const REST_PER_SIGN_IN_MS = 50
const REST_FACTOR = 9
const MAX_REST_MS = 5000

export function pageSizeOf({ holdings }: Pick<Rules, 'holdings'>): number {
  return Math.min(MAX_USERS, Math.ceil(MAX_ANSWERS / holdings.length))
}

export function startWalk(engine: Engine, terms: Terms, brake: Brake): Walk {
  const { config } = engine
  const { rules, version, dueUpTo } = terms
  const isStopped = (): boolean => engine.isClosed || engine.policy.version !== version
  // A chain whose newest block cannot be had is left alone for some seconds, so that it holds up no other.
  const shareHead = createSingleFlight(config)
  const share: SingleFlight = (name, work) => (name.startsWith('head') ? shareHead(name, work) : work())
  const reader = { config, networks: paceCalls(engine, isStopped), dueUpTo, share }

  return async (page) => {
    const [startedAt, { signIns }] = [performance.now(), engine]
    const subjects = page.map((user) => ({ user, accounts: user.accounts, known: decodeHoldings(user).answers }))
    const answers = await readMany(reader, rules.holdings, subjects)
    const readings = subjects.map(({ user, known }, index) =>
      toReading(engine, terms, user, known, answers[index] ?? {}),
    )

    await loadPolicy(engine)
    if (isStopped()) return undefined
    const outcomes = await reconcile(engine, terms, readings, brake)

    const owedMs = page.length === pageSizeOf(rules) ? (engine.signIns - signIns) * REST_PER_SIGN_IN_MS : 0
    await sleep(Math.min(owedMs, MAX_REST_MS, REST_FACTOR * (performance.now() - startedAt)))
    return readings.map(({ user: before, isAnswered }, index) => {
      const user = outcomes[index]?.user ?? before
      return { user, hasChanged: user.heldRoles.join() !== before.heldRoles.join(), isAnswered }
    })
  }
}

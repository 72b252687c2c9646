// Brings many users' records up to date with few calls, for the pass and for the logins that apps rely on.
import { type Holding, NO_RULES } from '../../access/rules.ts'
import { packCalls } from '../../chain/multicall.ts'
import { sleep } from '../../util/duration.ts'
import type { Engine } from '../core/engine.ts'
import type { UserRecord } from '../core/store/users.ts'
import { askChains } from './ask-chains.ts'
import { type Answers, decodeHoldings, isDue } from './holdings.ts'
import { revision } from './record.ts'
import { loadRules } from './stored-rules.ts'

export interface Refreshed {
  /** As they now are. */
  user: UserRecord
  hasChanged: boolean
  isAnswered: boolean
}

/** As many users as one Multicall has room for. */
export const PAGE_SIZE = 500
// As many writes as share a transaction, so that a sign-in never waits behind more.
const WRITES_AT_ONCE = 64
const RETRY_PAUSES_MS = [500, 2000]
// After a page it rests for each sign-in that came meanwhile, so that on a busy server it takes a tenth of the time.
const YIELD_PER_SIGN_IN_MS = 50
const YIELD_FACTOR = 9
const MAX_YIELD_MS = 5000

/** Gives the function for each page of one walk. Answers that were given up to `dueUpTo` are asked for again. */
export function createRefresher(engine: Engine, dueUpTo: number): (users: UserRecord[]) => Promise<Refreshed[]> {
  const within = { config: engine.config, ...packCalls(engine) }
  // A chain that stays down is not asked again on each page, so that it holds up no other.
  const givenUp = new Set<string>()

  async function ask(holdings: Holding[], users: UserRecord[]): Promise<{ answers: Answers; lacks: Holding[] }[]> {
    const asked = users.map((user) => {
      const known = decodeHoldings(user).answers
      return { user, answers: {} as Answers, lacks: holdings.filter(({ key }) => isDue(known[key], dueUpTo)) }
    })
    for (const pauseMs of [0, ...RETRY_PAUSES_MS]) {
      const waiting = asked.filter(({ lacks }) => lacks.some(({ key }) => !givenUp.has(key)))
      const wanted = [...new Set(waiting.flatMap(({ lacks }) => lacks))].filter(({ key }) => !givenUp.has(key))
      if (waiting.length === 0 || engine.isClosed) return asked
      if (pauseMs > 0) await sleep(pauseMs)
      const holders = waiting.map(({ user }) => user)
      const fresh = await askChains(within, { holdings: wanted }, holders, { dueUpTo })
      for (const [index, each] of waiting.entries()) {
        Object.assign(each.answers, fresh[index])
        each.lacks = each.lacks.filter(({ key }) => !each.answers[key])
      }
    }
    for (const { key } of new Set(asked.flatMap(({ lacks }) => lacks)))
      if (asked.every(({ answers }) => answers[key]?.block === undefined)) givenUp.add(key)
    return asked
  }

  return async (users) => {
    await loadRules(engine)
    const { rules = NO_RULES, store, signIns } = engine
    const startedAt = performance.now()
    const asked = await ask(rules.holdings, users)

    async function save(before: UserRecord, index: number): Promise<Refreshed> {
      const { answers = {}, lacks = [] } = asked[index] ?? {}
      const revise = revision(engine, { rules, holder: before, answers, dueUpTo })
      const user =
        rules.roles.size > 0 || before.heldRoles.length > 0 ? await store.reviseRoles(before, revise) : before
      return { user, hasChanged: user.heldRoles.join() !== before.heldRoles.join(), isAnswered: lacks.length === 0 }
    }

    const refreshed: Refreshed[] = []
    for (let start = 0; start < users.length; start += WRITES_AT_ONCE) {
      const some = users.slice(start, start + WRITES_AT_ONCE)
      refreshed.push(...(await Promise.all(some.map((user, index) => save(user, start + index)))))
    }
    const owedMs = users.length === PAGE_SIZE ? (engine.signIns - signIns) * YIELD_PER_SIGN_IN_MS : 0
    await sleep(Math.min(owedMs, MAX_YIELD_MS, YIELD_FACTOR * (performance.now() - startedAt)))
    return refreshed
  }
}

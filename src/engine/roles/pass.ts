// The pass walks every user in pages. One replica runs it, under a lease, and any goes on where another stopped. The
// lease only saves calls: each change is one event because of how the record is written.
import { sha256Hex } from '#digest'
import { NO_RULES, type Rules } from '../../access/rules.ts'
import { MINUTE_MS, sleep } from '../../util/duration.ts'
import { type Engine, runInBackground } from '../core/engine.ts'
import type { Pass, Passes } from '../core/store/passes.ts'
import { createRefresher, PAGE_SIZE } from './bulk.ts'
import { refreshRules } from './stored-rules.ts'

type Claim = Passes & { running: Pass }
/** Gives the pass to run, if there is one. It is not called while another replica holds the lease. */
type Plan = (passes: Passes, now: number) => Pass | undefined

const LEASE_MS = 15_000
const WAIT_MS = 250
const RETRY_MS = MINUTE_MS

/** Asks afresh about everyone, once any pass that is under way has ended. */
export async function syncEveryone(engine: Engine, onProgress?: (pass: Pass) => void): Promise<Pass> {
  for (;;) {
    const pass = await run(engine, await claimForEveryone(engine), onProgress)
    if (pass) return pass
  }
}

/** The same behind the reply. Those who ask while it waits for its turn share it. */
export function startSyncing(engine: Engine): void {
  const waiting = engine.singleFlight('next pass', async () => {
    runInBackground(engine, run(engine, await claimForEveryone(engine)))
  })
  runInBackground(
    engine,
    waiting.catch((error: unknown) => engine.isClosed || Promise.reject(error)),
  )
}

/** Gives the function for a timer to call. It runs a pass if one is due, was left unfinished, or left users unanswered. */
export function schedulePasses(engine: Engine, periodMs: number): () => Promise<Pass | undefined> {
  // Each replica answers for a change of its own rules once, or two with different files would take turns for ever.
  let seen: Rules | undefined
  const plan: Plan = ({ running, last }, now) => {
    const { rules = NO_RULES } = engine
    const hasNewRules = rules !== seen && hashOf(rules) !== (running ?? last)?.rulesHash
    if (!hasNewRules) seen = rules
    if (running && !hasNewRules) return running
    if (hasNewRules || !last || now >= last.startedAt + periodMs)
      return newPass(engine, now, now - Math.min(periodMs / 2, engine.config.recheckPeriod))
    const isRetryDue = last.unanswered > 0 && now >= last.finishedAt + RETRY_MS
    return isRetryDue ? { ...newPass(engine, last.startedAt, last.dueUpTo), changed: last.changed } : undefined
  }
  return async () => {
    const claimed = await claim(engine, plan)
    if (!claimed) return undefined
    if (claimed.running.rulesHash === hashOf(engine.rules ?? NO_RULES)) seen = engine.rules ?? NO_RULES
    return run(engine, claimed)
  }
}

function newPass({ rules = NO_RULES }: Engine, startedAt: number, dueUpTo: number): Pass {
  return { startedAt, dueUpTo, rulesHash: hashOf(rules), users: 0, changed: 0, unanswered: 0 }
}

function hashOf({ given }: Rules): string {
  return sha256Hex(JSON.stringify(given))
}

async function claim(engine: Engine, plan: Plan): Promise<Claim | undefined> {
  const [passes] = await Promise.all([engine.store.findPasses(), refreshRules(engine)])
  const now = engine.config.now()
  const pass = now >= (passes.running?.leaseEndsAt ?? 0) && plan(passes, now)
  if (!pass) return undefined
  const claimed = { last: passes.last, running: { ...pass, leaseEndsAt: now + LEASE_MS } }
  return (await engine.store.replacePasses(passes, claimed)) ? claimed : undefined
}

async function claimForEveryone(engine: Engine): Promise<Claim> {
  for (; !engine.isClosed; await sleep(WAIT_MS)) {
    const claimed = await claim(engine, (_, now) => newPass(engine, now, now))
    if (claimed) return claimed
  }
  throw new Error('The engine was closed before the roles were checked.')
}

/** Resolves to nothing if it was stopped, or another replica took over. */
async function run(engine: Engine, claimed: Claim, onProgress?: (pass: Pass) => void): Promise<Pass | undefined> {
  const { config, store } = engine
  const refresh = createRefresher(engine, claimed.running.dueUpTo)
  let [passes, pass]: [Passes, Pass] = [claimed, claimed.running]
  let saving = Promise.resolve(true)

  function save(next: () => Passes): Promise<boolean> {
    saving = saving.then(async (isOurs) => {
      const [before, after] = [passes, next()]
      passes = after
      return isOurs && store.replacePasses(before, after)
    })
    return saving
  }
  const lease = (forMs: number): Promise<boolean> =>
    save(() => ({ last: claimed.last, running: { ...pass, leaseEndsAt: config.now() + forMs } }))

  // A slow node can keep one page for longer than the lease.
  const renewal = setInterval(() => lease(LEASE_MS).catch(() => undefined), LEASE_MS / 3)
  try {
    const hasWork = Boolean(engine.rules?.roles.size) || (await store.hasHeldRoles())
    while (hasWork) {
      const users = await store.listUsers({ first: PAGE_SIZE, after: pass.after })
      if (users.length === 0) break
      const refreshed = await refresh(users)
      pass = {
        ...pass,
        after: users.at(-1)?.id,
        users: pass.users + users.length,
        changed: pass.changed + refreshed.filter(({ hasChanged }) => hasChanged).length,
        unanswered: pass.unanswered + refreshed.filter(({ isAnswered }) => !isAnswered).length,
      }
      if (!(await lease(engine.isClosed ? 0 : LEASE_MS)) || engine.isClosed) return undefined
      onProgress?.(pass)
    }
  } finally {
    clearInterval(renewal)
  }
  const last = { ...pass, leaseEndsAt: undefined, after: undefined, finishedAt: config.now() }
  return (await save(() => ({ last }))) ? last : undefined
}

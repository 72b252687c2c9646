// The role sync walks over every user. One replica runs it, under a lease, and any goes on where another stopped. The
// lease only saves calls: each change is one event because of how the record is written.
import { AuthError } from '../../errors.ts'
import { DAY_MS, sleep } from '../../util/duration.ts'
import { type Engine, runInBackground } from '../core/engine.ts'
import type { FinishedSync, Sync, Syncs } from '../core/store/syncs.ts'
import { type Brake, createBrake } from './brake.ts'
import { describeOtherRules, loadPolicy, refreshPolicy } from './policy.ts'
import { termsOf } from './reconcile.ts'
import { decodeHoldings } from './record.ts'
import { isLeased, LEASE_MS, newSync, planSync, retryOf } from './schedule.ts'
import { pageSizeOf, startWalk, type Walked } from './walk.ts'

export interface SyncRequest {
  /** The roles whose losses the brake lets through. */
  confirmed: string[]
  onProgress?: ((sync: Sync) => void) | undefined
}

type Claim = Required<Pick<Syncs, 'running'>> & Syncs

const WAIT_MS = 250
const MAX_LONG_UNANSWERED = 50
// A replica that lacks an endpoint, or whose last sync got no answers, gives the others the first chance.
const HEAD_START_MS = { lacksEndpoint: 10_000, wasUnanswered: 3000 }

/** Asks afresh about everyone, once any sync that is under way has ended. */
export async function syncEveryone(engine: Engine, { confirmed, onProgress }: SyncRequest): Promise<FinishedSync> {
  for (;;) {
    const finished = await run(engine, await waitForTurn(engine, confirmed), onProgress)
    if (finished) return finished
  }
}

/** The same behind the reply. Those who ask while it waits for its turn share it. */
export function startSyncing(engine: Engine, confirmed: string[]): void {
  const waiting = engine.singleFlight(`next sync ${confirmed}`, async () => {
    const claimed = await waitForTurn(engine, confirmed)
    // An embedded engine has no timer that would take up a sync which new rules cut short.
    const running = run(engine, claimed).then(
      (finished) => finished || engine.isClosed || startSyncing(engine, confirmed),
    )
    runInBackground(engine, running)
  })
  runInBackground(
    engine,
    waiting.catch((error: unknown) => engine.isClosed || Promise.reject(error)),
  )
}

/** Gives the function for a timer to call. It runs a sync if one is due. */
export function scheduleSyncs(engine: Engine, periodMs: number): () => Promise<FinishedSync | undefined> {
  let dueSince: number | undefined
  let wasUnanswered = false
  return async () => {
    const [syncs] = await Promise.all([engine.store.findSyncs(), refreshPolicy(engine)])
    const [now, policyVersion] = [engine.config.now(), engine.policy.version]
    const sync = policyVersion === undefined ? undefined : planSync(syncs, { now, periodMs, policyVersion })
    dueSince = sync && Math.min(now, dueSince ?? now)
    if (!sync || now < Number(dueSince) + headStartOfOthers(engine, wasUnanswered)) return undefined

    dueSince = undefined
    const claimed = await claim(engine, syncs, sync)
    const finished = claimed && (await run(engine, claimed))
    if (finished) wasUnanswered = finished.unanswered > 0
    return finished
  }
}

/** Throws unless this engine's rules are in force, and gives the policy's version. */
export async function requireRulesInForce(engine: Engine): Promise<number> {
  await loadPolicy(engine, true)
  const { version } = engine.policy
  if (version === undefined) throw new AuthError('CONFLICT', `${describeOtherRules(engine)} No role was changed.`)
  // Release 0.3 did not note which rules were in force, but a role that someone holds shows that there were some.
  if (version === 0 && engine.isCommand && (await engine.store.hasHeldRoles())) {
    const fix = 'Set ACCESS_RULES as the server has it. No role was changed.'
    throw new AuthError('CONFLICT', `Some users have roles by rule, but there are no rules here. ${fix}`)
  }
  return version
}

function headStartOfOthers({ rules }: Engine, wasUnanswered: boolean): number {
  if (!rules.isComplete) return HEAD_START_MS.lacksEndpoint
  return wasUnanswered ? HEAD_START_MS.wasUnanswered : 0
}

async function waitForTurn(engine: Engine, confirmed: string[]): Promise<Claim> {
  for (; !engine.isClosed; await sleep(WAIT_MS)) {
    const policyVersion = await requireRulesInForce(engine)
    const syncs = await engine.store.findSyncs()
    const now = engine.config.now()
    const claimed = !isLeased(syncs, now) && (await claim(engine, syncs, newSync(now, policyVersion, confirmed)))
    if (claimed) return claimed
  }
  throw new Error('The engine was closed before the roles were checked.')
}

async function claim({ config, store }: Engine, syncs: Syncs, sync: Sync): Promise<Claim | undefined> {
  const claimed = { last: syncs.last, running: { ...sync, leaseEndsAt: config.now() + LEASE_MS } }
  return (await store.replaceSyncs(syncs, claimed)) ? claimed : undefined
}

/** Resolves to nothing if the engine was closed, other rules came into force, or another replica took over. */
async function run(
  engine: Engine,
  claimed: Claim,
  onProgress?: SyncRequest['onProgress'],
): Promise<FinishedSync | undefined> {
  const { config, store } = engine
  const save = createSaver(engine, claimed)
  let sync: Sync = claimed.running
  const keepLease = (forMs: number): Promise<boolean> =>
    save({ last: claimed.last, running: { ...sync, leaseEndsAt: config.now() + forMs } })

  /** Resolves to whether it reached the last user. */
  async function walkOn(): Promise<boolean> {
    const terms = termsOf(engine, sync.isRetry ? sync.startedAt : Infinity)
    if (terms.version !== sync.policyVersion) return false
    const brake = createBrake(sync.confirmed)
    const walk = startWalk(engine, terms, brake)
    for (;;) {
      const page = await store.listUsers({ first: pageSizeOf(terms.rules), after: sync.after })
      if (page.length === 0) return true
      const walked = await walk(page)
      if (!walked) return false
      sync = countPage(sync, walked, brake, config.now())
      if (!(await keepLease(LEASE_MS))) return false
      onProgress?.(sync)
    }
  }

  // A slow node can keep one page for longer than the lease.
  const renewal = setInterval(() => keepLease(LEASE_MS).catch(() => undefined), LEASE_MS / 3)
  let isFinished = false
  try {
    isFinished = !(await hasWork(engine, claimed)) || (await walkOn())
    if (isFinished && (await hasBrakeLetGo(engine, sync))) {
      sync = retryOf(sync)
      isFinished = await walkOn()
    }
  } finally {
    clearInterval(renewal)
  }
  if (!isFinished) return void (await keepLease(0))
  const last = { ...sync, leaseEndsAt: undefined, after: undefined, finishedAt: config.now() }
  return (await save({ last })) ? last : undefined
}

/** Saves one state after another, and resolves to `false` from when another replica has written its own. */
function createSaver({ store }: Engine, claimed: Syncs): (next: Syncs) => Promise<boolean> {
  let saved = claimed
  let saving = Promise.resolve(true)
  return (next) => {
    saving = saving.then(async (isOurs) => {
      const before = saved
      saved = next
      return isOurs && store.replaceSyncs(before, next)
    })
    return saving
  }
}

/** With no rules, there is only what earlier rules have left in the records. */
async function hasWork({ rules, store }: Engine, { running, last }: Claim): Promise<boolean> {
  const hasNewPolicy = running.policyVersion > (last?.policyVersion ?? 0)
  return rules.roles.size > 0 || hasNewPolicy || store.hasHeldRoles()
}

/** The first pages can look like a fault, until the later ones show that most members keep the role. */
async function hasBrakeLetGo({ store }: Engine, { braked }: Sync): Promise<boolean> {
  if (braked.length === 0) return false
  const held = await store.listHeldLosses()
  return braked.some((role) => !held.some((losses) => losses.role === role))
}

function countPage(sync: Sync, walked: Walked[], { engaged }: Brake, now: number): Sync {
  const unanswered = walked.filter(({ isAnswered }) => !isAnswered).map(({ user }) => user)
  const longUnanswered = unanswered.filter((user) => (decodeHoldings(user).unansweredSince ?? now) <= now - DAY_MS)
  return {
    ...sync,
    after: walked.at(-1)?.user.id,
    users: sync.users + walked.length,
    changed: sync.changed + walked.filter(({ hasChanged }) => hasChanged).length,
    unanswered: sync.unanswered + unanswered.length,
    braked: [...new Set([...sync.braked, ...engaged])],
    longUnanswered: [...sync.longUnanswered, ...longUnanswered.map(({ id }) => id)].slice(0, MAX_LONG_UNANSWERED),
  }
}

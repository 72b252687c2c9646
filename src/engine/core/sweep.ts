import { DAY_MS, HOUR_MS, isFuture, MINUTE_MS } from '../../util/duration.ts'
import { type Engine, runInBackground } from './engine.ts'

// Long enough for people to see in their list what ended, and when.
const DEAD_SESSION_KEPT_MS = 30 * DAY_MS
const FINISHED_DELIVERY_KEPT_MS = 7 * DAY_MS
// A webhook is tried for a little over a day. One that is owed for longer has nothing to send it.
const OWED_AUDIT_KEPT_MS = 2 * DAY_MS

export function sweepPeriodMs({ config }: Engine): number {
  return Math.min(MINUTE_MS, config.challengePeriod, config.auditRetention ?? MINUTE_MS)
}

/** Clears out what is no longer kept. It rides on requests, since an embedded engine has no timer. */
export function sweepWhenDue(engine: Engine): void {
  const now = engine.config.now()
  if (now < engine.nextSweepAt && !isFuture(engine.nextSweepAt - MINUTE_MS, now)) return
  engine.nextSweepAt = now + sweepPeriodMs(engine)
  runInBackground(engine, engine.store.pruneExpired(now))
  const { auditRetention } = engine.config
  if (auditRetention) runInBackground(engine, engine.store.pruneAudit(now - auditRetention, now - OWED_AUDIT_KEPT_MS))
  if (now < engine.nextPruneAt && !isFuture(engine.nextPruneAt - HOUR_MS, now)) return
  engine.nextPruneAt = now + HOUR_MS
  runInBackground(engine, engine.store.pruneSessions(now - DEAD_SESSION_KEPT_MS))
  const pruning = engine.store.pruneDeliveries(now - FINISHED_DELIVERY_KEPT_MS)
  // A removed app goes once the last of its logouts has.
  runInBackground(
    engine,
    pruning.then(() => engine.store.pruneClients(now)),
  )
}

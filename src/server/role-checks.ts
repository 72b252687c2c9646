// The two timers that keep roles true while nobody is knocking.
import { type Engine, track } from '../engine/core/engine.ts'
import { scheduleSyncs } from '../engine/roles/sync.ts'
import { checkBackChannelSessions } from '../engine/sessions/back-channel.ts'
import { MINUTE_MS } from '../util/duration.ts'
import type { Log } from './log.ts'

// How soon a sync follows a change of rules, or takes over from a replica that died.
const POLL_MS = 1000
const PAUSE_AFTER_FAILURE_MS = 10_000

export function startRoleChecks(engine: Engine, periodMs: number | undefined, log: Log): void {
  repeat(engine, Math.min(MINUTE_MS, Math.max(500, engine.config.recheckPeriod / 5)), () =>
    checkBackChannelSessions(engine),
  )
  if (periodMs === undefined) return
  const runWhenDue = scheduleSyncs(engine, periodMs)
  repeat(engine, POLL_MS, async () => {
    const { users, changed, unanswered, braked = [] } = (await runWhenDue()) ?? {}
    if (users) log[unanswered ? 'warn' : 'info']({ users, changed, unanswered }, "Checked every user's roles")
    if (braked.length > 0)
      log.warn({ roles: braked }, 'Most members would lose a role, so that is held back for an admin')
  })
}

/** Until the engine closes, and never two at once. */
function repeat(engine: Engine, pauseMs: number, work: () => Promise<void>): void {
  function wait(milliseconds: number): void {
    setTimeout(() => engine.isClosed || track(engine, runOnce()), milliseconds).unref()
  }
  async function runOnce(): Promise<void> {
    try {
      await work()
      wait(pauseMs)
    } catch (error) {
      wait(Math.max(pauseMs, PAUSE_AFTER_FAILURE_MS))
      throw error
    }
  }
  wait(pauseMs)
}

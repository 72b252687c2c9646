// They come from the database, so that every replica tells of the role sync, whichever ran it.
import { Gauge, type Registry } from 'prom-client'
import { describeChains } from '../chain/status.ts'
import type { Engine } from '../engine/core/engine.ts'
import { MINUTE_MS } from '../util/duration.ts'

/** Gives the function that brings them up to date. In an outage of the database the last figures stay. */
export function createRoleMetrics(register: Registry): (engine: Engine) => Promise<unknown> {
  const gauge = (name: string, help: string, labelNames: string[] = []): Gauge =>
    new Gauge({ name: `walletgate_${name}`, help, labelNames, registers: [register] })
  const end = gauge('role_sync_finished_timestamp_seconds', 'When the last role sync finished.')
  const duration = gauge('role_sync_duration_seconds', 'How long it took.')
  const users = gauge('role_sync_users', 'How many users it checked, changed, and could not ask a chain about.', [
    'outcome',
  ])
  const held = gauge('role_sync_held', 'How many members would lose a role, were it not held back.', ['role'])
  const blockAge = gauge('chain_block_age_seconds', "The age of a chain's newest block.", ['chain'])
  const problem = gauge('chain_problem', 'Whether an endpoint is down, behind or limiting us.', ['chain', 'endpoint'])
  let probedAt = -Infinity

  async function readSync({ store }: Engine): Promise<void> {
    const [{ last }, losses] = await Promise.all([store.findSyncs(), store.listHeldLosses()])
    held.reset()
    for (const { role, losing } of losses) held.set({ role }, losing)
    if (!last) return
    end.set(last.finishedAt / 1000)
    duration.set((last.finishedAt - last.startedAt) / 1000)
    users.set({ outcome: 'checked' }, last.users)
    users.set({ outcome: 'changed' }, last.changed)
    users.set({ outcome: 'unanswered' }, last.unanswered)
  }

  async function probeChains(engine: Engine): Promise<void> {
    // Each probe is a paid call.
    if (performance.now() < probedAt + MINUTE_MS) return
    probedAt = performance.now()
    for (const { chain, ageSeconds, endpoints } of await describeChains(engine)) {
      if (ageSeconds === null) blockAge.remove({ chain })
      else blockAge.set({ chain }, ageSeconds)
      for (const each of endpoints) problem.set({ chain, endpoint: each.position }, each.problem ? 1 : 0)
    }
  }

  return (engine) => Promise.allSettled([readSync(engine), probeChains(engine)])
}

// When each session was last used. That is noted at most hourly, and behind the reply, so that a check stays one read.
import { HOUR_MS, sleep } from '../../util/duration.ts'
import { type Engine, runInBackground } from '../core/engine.ts'
import type { SessionRecord } from '../core/store/sessions.ts'

// A busy server gathers them for this long, since rows that are written together share their pages and their commit.
const GATHER_MS = 1000

export function noteUse(engine: Engine, { id, lastUsedAt }: SessionRecord): void {
  const { config, uses } = engine
  if (lastUsedAt !== null && config.now() < lastUsedAt + HOUR_MS) return
  if (uses.sessionIds.size === 0) runInBackground(engine, writeUses(engine))
  uses.sessionIds.add(id)
}

async function writeUses({ config, store, uses }: Engine): Promise<void> {
  await sleep(Math.max(0, uses.writtenAt + GATHER_MS - performance.now()))
  const ids = [...uses.sessionIds]
  uses.sessionIds.clear()
  uses.writtenAt = performance.now()
  await store.markSessionsUsed(ids, config.now())
}

// SQLite has one writer. While an import holds that place, a file beside the database asks other processes to wait longer.
import { rmSync, statSync, writeFileSync } from 'node:fs'
import type { Sqlite } from './types.ts'

const LOCK_WAIT_MS = 5000
// Less than a browser's client waits for its reply.
const LONG_LOCK_WAIT_MS = 25_000
// A process that was killed leaves its file behind.
const MARK_LIFE_MS = 60_000

/** Gives the function that ends it. */
export function beginLongWrite(sqlite: Sqlite): () => void {
  const cacheSize = sqlite.pragma('cache_size', { simple: true })
  if (!sqlite.memory) writeFileSync(markOf(sqlite), '')
  // Otherwise the pages of each index are written out and read back again and again.
  sqlite.pragma('cache_size = -128000')
  return () => {
    sqlite.pragma(`cache_size = ${cacheSize}`)
    if (!sqlite.memory) rmSync(markOf(sqlite), { force: true })
  }
}

export function hasWaitedEnough(sqlite: Sqlite, waitedMs: number): boolean {
  if (waitedMs < LOCK_WAIT_MS) return false
  const markedAt = statSync(markOf(sqlite), { throwIfNoEntry: false })?.mtimeMs ?? 0
  return waitedMs > LONG_LOCK_WAIT_MS || Date.now() > markedAt + MARK_LIFE_MS
}

function markOf({ name }: Sqlite): string {
  return `${name}-busy`
}

import { setTimeout } from 'node:timers/promises'
import type { Connection, Transaction } from '../database.ts'
import { gather } from '../gather.ts'
import type { Sqlite } from './types.ts'

interface Job {
  work(transaction: Transaction): Promise<unknown>
  resolve(result: unknown): void
  reject(error: unknown): void
}

type Outcome = () => void

const MAX_GROUP = 256
const MAX_WAITING = 10_000
const LOCK_WAIT_MS = 5000

/**
 * Commits the writes that arrive together in one transaction, so that they share one flush to disk.
 * One that fails harms no other, and each hears its outcome only after the commit.
 */
export function groupCommit(
  sqlite: Sqlite,
  transaction: Transaction,
): { write: Connection['write']; idle(): Promise<void> } {
  const control = (sql: string): (() => void) => {
    const statement = sqlite.prepare(sql)
    return () => void statement.run()
  }
  const begin = control('begin immediate')
  const commit = control('commit')
  const rollback = control('rollback')
  const savepoint = control('savepoint job')
  const release = control('release job')
  const undo = control('rollback to job')
  const queue: Job[] = []
  let draining: Promise<void> | undefined

  // SQLite's own wait for the lock would stall reads too, since it blocks the event loop.
  async function takeWriteLock(): Promise<void> {
    for (const startedAt = Date.now(); ; await setTimeout(2)) {
      try {
        return begin()
      } catch (error) {
        const isBusy = String((error as { code?: string }).code).startsWith('SQLITE_BUSY')
        if (!isBusy || Date.now() - startedAt > LOCK_WAIT_MS) throw error
      }
    }
  }

  /** Savepoints copy each page that a job touches, so a group first runs without them, in the hope that none fails. */
  async function runPlainly(group: Job[]): Promise<Outcome[] | undefined> {
    const outcomes: Outcome[] = []
    try {
      for (const job of group) outcomes.push(job.resolve.bind(job, await job.work(transaction)))
      return outcomes
    } catch (error) {
      if (group.length === 1) throw error
      if (sqlite.inTransaction) rollback()
      await takeWriteLock()
      return undefined
    }
  }

  async function runGuarded(group: Job[]): Promise<Outcome[]> {
    const outcomes: Outcome[] = []
    for (const job of group) {
      savepoint()
      try {
        outcomes.push(job.resolve.bind(job, await job.work(transaction)))
      } catch (error) {
        if (!sqlite.inTransaction) throw error
        undo()
        outcomes.push(job.reject.bind(job, error))
      }
      release()
    }
    return outcomes
  }

  async function runGroup(group: Job[]): Promise<void> {
    let hasBegun = false
    try {
      await takeWriteLock()
      hasBegun = true
      const outcomes = (await runPlainly(group)) ?? (await runGuarded(group))
      commit()
      for (const settle of outcomes) settle()
    } catch (error) {
      if (sqlite.inTransaction) rollback()
      // Some errors undo the whole transaction. Running each job alone finds whose fault it was.
      if (hasBegun && group.length > 1) for (const job of group) await runGroup([job])
      else for (const job of group) job.reject(error)
    }
  }

  async function drain(): Promise<void> {
    do {
      await gather(queue)
      const group = queue.splice(0, MAX_GROUP)
      await runGroup(group).catch((error: unknown) => {
        for (const job of group) job.reject(error)
      })
    } while (queue.length > 0)
    draining = undefined
  }

  return {
    write: (work) =>
      new Promise((resolve, reject) => {
        if (queue.length >= MAX_WAITING) return reject(new Error('Too many writes are waiting.'))
        queue.push({ work, resolve, reject })
        draining ??= drain()
      }),
    idle: async () => draining,
  }
}

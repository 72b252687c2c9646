import type { Database as Sqlite } from 'better-sqlite3'
import type { Reader, Statement } from '../database.ts'

interface Read {
  statement: Statement<unknown>
  resolve(rows: never): void
  reject(error: unknown): void
}

/**
 * Runs the reads that arrive together in one transaction, so that they share its file locks. It starts after the last of
 * them was asked for, so each sees every commit made before it, by any process.
 */
export function groupRead(sqlite: Sqlite, reader: Reader): Reader['all'] {
  let waiting: Read[] = []

  function runEach(reads: Read[]): void {
    for (const { statement, resolve, reject } of reads) {
      try {
        resolve(reader.all(statement) as never)
      } catch (error) {
        reject(error)
      }
    }
  }
  const runTogether = sqlite.transaction(runEach)

  function flush(): void {
    const reads = waiting
    waiting = []
    try {
      if (reads.length === 1) runEach(reads)
      else runTogether(reads)
    } catch (error) {
      for (const { reject } of reads) reject(error)
    }
  }

  return (statement) =>
    new Promise((resolve, reject) => {
      if (waiting.push({ statement, resolve, reject }) === 1) setImmediate(flush)
    })
}

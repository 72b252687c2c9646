import type { Reader, Statement } from './database.ts'

interface Read {
  statement: Statement<unknown>
  resolve(rows: never[]): void
  reject(error: unknown): void
}

/**
 * Runs the reads that arrive together in one go: under one file lock, or in one round trip. That starts after the last of
 * them was asked for, so each sees every commit made before it, by any process. They succeed or fail together.
 */
export function groupReads(
  readEach: (statements: Statement<unknown>[]) => Promise<never[][]> | never[][],
): Reader['all'] {
  let waiting: Read[] = []

  async function flush(): Promise<void> {
    const reads = waiting
    waiting = []
    try {
      const results = await readEach(reads.map(({ statement }) => statement))
      for (const [index, { resolve }] of reads.entries()) resolve(results[index] ?? [])
    } catch (error) {
      for (const { reject } of reads) reject(error)
    }
  }

  return (statement) =>
    new Promise((resolve, reject) => {
      if (waiting.push({ statement, resolve, reject }) === 1) setImmediate(flush)
    })
}

// Gathers the reads of one turn into groups, and serves one group at a time.
import { isBusy } from './fallback.ts'

export interface Read<Result, Subject> {
  subject: Subject
  /** Asks as if there were no queue. */
  alone(): Promise<Result>
  resolve(result: Result): void
  reject(error: unknown): void
}

/** Reads of a group that have the same `key` are asked once. If `serve` throws, those that it has not answered fail. */
type ReadQueue = <Result, Subject>(
  group: string,
  key: string,
  read: Pick<Read<Result, Subject>, 'subject' | 'alone'>,
  serve: (reads: Read<Result, Subject>[]) => Promise<void>,
) => Promise<Result>

interface Group {
  reads: Read<unknown, unknown>[]
  answers: Map<string, Promise<unknown>>
  serve(reads: Read<unknown, unknown>[]): Promise<void>
}

export function createReadQueue(): ReadQueue {
  const waiting = new Map<string, Group>()
  let isServing = false

  async function serveAll(): Promise<void> {
    for (const [name, group] of waiting) {
      waiting.delete(name)
      await group.serve(group.reads).catch((error: unknown) => {
        const failed = isBusy(error) ? [group, ...waiting.values()] : [group]
        for (const { reads } of failed) for (const { reject } of reads) reject(error)
        if (isBusy(error)) waiting.clear()
      })
    }
    isServing = false
  }

  return (name, key, { subject, alone }, serve) => {
    if (!isServing) setTimeout(serveAll)
    isServing = true
    const group: Group = waiting.get(name) ?? { reads: [], answers: new Map(), serve }
    const answer =
      group.answers.get(key) ?? new Promise((resolve, reject) => group.reads.push({ subject, alone, resolve, reject }))
    group.answers.set(key, answer)
    waiting.set(name, group)
    return answer as ReturnType<typeof alone>
  }
}

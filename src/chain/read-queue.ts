// Gathers the reads of one turn into groups, and serves one group at a time.
import { MAX_BATCH } from './batch.ts'
import { isBusy, isCausedBy } from './fallback.ts'
import { TimeoutError } from './faults.ts'

export interface Read<Result, Subject> {
  subject: Subject
  /** The contract or method that answers it. Reads of one source tend to fail together. */
  source: string
  /** Asks as if there were no queue. */
  alone(): Promise<Result>
  resolve(result: Result): void
  reject(error: unknown): void
}

/** Reads of a group that have the same `key` are asked once. If `serve` throws, those that it has not answered fail. */
type ReadQueue = <Result, Subject>(
  group: string,
  key: string,
  read: Pick<Read<Result, Subject>, 'subject' | 'source' | 'alone'>,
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

  return (name, key, { subject, source, alone }, serve) => {
    if (!isServing) setTimeout(serveAll)
    isServing = true
    const group: Group = waiting.get(name) ?? { reads: [], answers: new Map(), serve }
    const answer =
      group.answers.get(key) ??
      new Promise((resolve, reject) => group.reads.push({ subject, source, alone, resolve, reject }))
    group.answers.set(key, answer)
    waiting.set(name, group)
    return answer as ReturnType<typeof alone>
  }
}

/**
 * Asks in the usual batches. When one fails as a whole, `checkEndpoints` asks something that cannot fail, and throws if
 * that does. So an outage ends the work at once, and a bad address or contract ends nobody else's.
 */
export async function askAlone<Result>(
  reads: Read<Result, unknown>[],
  checkEndpoints: () => Promise<unknown>,
): Promise<void> {
  const tooSlow = new Map<string, unknown>()
  for (const chunk of inChunks(reads, MAX_BATCH)) {
    for (const { source, reject } of chunk) if (tooSlow.has(source)) reject(tooSlow.get(source))
    const batch = chunk.filter(({ source }) => !tooSlow.has(source))
    const errors: unknown[] = []
    await Promise.all(
      batch.map(({ alone, resolve, reject }) =>
        alone().then(resolve, (error: unknown) => {
          errors.push(error)
          reject(error)
        }),
      ),
    )
    if (errors.some(isBusy)) throw errors.find(isBusy)
    if (errors.length === 0 || errors.length < batch.length) continue
    await checkEndpoints()
    if (isCausedBy(errors[0], TimeoutError)) for (const { source } of batch) tooSlow.set(source, errors[0])
  }
}

export function inChunks<Item>(items: Item[], size: number): Item[][] {
  return Array.from({ length: Math.ceil(items.length / size) }, (_, at) => items.slice(at * size, (at + 1) * size))
}

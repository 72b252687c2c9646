import { Conflict, type DriverError, type Statement, type Transaction } from '../database.ts'
import { gather } from '../gather.ts'

type Work<Outcome = unknown> = (transaction: Transaction) => Promise<Outcome>

interface Job {
  work: Work
  resolve(outcome: never): void
  reject(error: unknown): void
}

const MAX_GROUP = 64

/**
 * Commits the writes that arrive together in one transaction, so that they share its statements and its flush to disk. If
 * the database refuses any of it, each is run again by itself.
 */
export function groupCommit(
  write: (work: Work, isGroup: boolean) => Promise<unknown>,
): <Outcome>(work: Work<Outcome>) => Promise<Outcome> {
  const queue: Job[] = []

  const runAlone = ({ work, resolve, reject }: Job): Promise<void> =>
    write(work, false).then(resolve as () => void, reject)

  async function runGroup(group: Job[]): Promise<unknown> {
    if (group.length === 1) return runAlone(group[0] as Job)
    try {
      const outcomes = (await write((transaction) => runTogether(group, transaction), true)) as never[]
      return group.map(({ resolve }, index) => resolve(outcomes[index] as never))
    } catch (error) {
      // With no answer from the database, the group may have been committed.
      const isRefused = error instanceof Conflict || 'severity' in (error as DriverError)
      return group.map((job) => (isRefused ? runAlone(job) : job.reject(error)))
    }
  }

  async function drain(): Promise<void> {
    await gather(queue)
    while (queue.length > 0) void runGroup(queue.splice(0, MAX_GROUP))
  }

  return (work) =>
    new Promise((resolve, reject) => {
      if (queue.push({ work, resolve, reject }) === 1) void drain()
    })
}

/** Takes all the accounts' locks and then all the users', each in order, so that no two groups wait for each other. */
async function runTogether(group: Job[], transaction: Transaction): Promise<unknown[]> {
  const [accounts, users, steps]: [string[], string[], (() => void)[]] = [[], [], []]
  const outcomes = []
  for (const { work } of group) {
    const places = [accounts, users]
    const later = (method: 'send' | 'require') => (statement: Statement<unknown>) =>
      void steps.push(() => transaction[method](statement))
    const lock = (name: unknown): void => void places.shift()?.push(name as string)
    outcomes.push(await work({ ...transaction, lock, send: later('send'), require: later('require') }))
  }
  for (const name of [...accounts.sort(), ...users.sort()]) transaction.lock(name)
  for (const step of steps) step()
  return outcomes
}

import { Conflict, type DriverError, type Writer } from '../database.ts'
import { gather } from '../gather.ts'

type Work<Outcome = unknown> = (writer: Writer) => Outcome

interface Job {
  work: Work
  resolve(outcome: never): void
  reject(error: unknown): void
}

const MAX_GROUP = 64
// The codes with which the database itself turns down a statement: bad data, a constraint, a lost race, a limit, a trigger
// or a wait. After any other error, such as a pooler's own or a shutdown's, the group may have been committed.
const REFUSED = /^(?:2[23]...|40001|40P01|54...|P0...|55P03|57014)$/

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
      const outcomes = (await write((writer) => runTogether(group, writer), true)) as never[]
      return group.map(({ resolve }, index) => resolve(outcomes[index] as never))
    } catch (error) {
      const isRefused = error instanceof Conflict || REFUSED.test(String((error as DriverError).code))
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
function runTogether(group: Job[], writer: Writer): unknown[] {
  const accounts: string[] = []
  const users: string[] = []
  const steps: (() => void)[] = []
  const recorder: Writer = {
    lockAccount: (account) => accounts.push(account),
    lockUser: (id) => users.push(id),
    send: (statement) => steps.push(() => writer.send(statement)),
    require: (statement) => steps.push(() => writer.require(statement)),
  }
  const outcomes = group.map(({ work }) => work(recorder))
  for (const account of accounts.sort()) writer.lockAccount(account)
  for (const id of users.sort()) writer.lockUser(id)
  for (const step of steps) step()
  return outcomes
}

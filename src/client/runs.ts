// Each press of a button starts a run. A page cannot close a wallet's prompt, so a run that was cancelled may yet get
// its signature. It then goes on if the user has asked for the same thing again, and is dropped if not.
import type { Store } from './state.ts'
import type { ClientError, Status } from './types.ts'

/** Moves a run on. It throws if that is no longer wanted. */
export type Step = (status: Status, isAwaitingApproval?: boolean) => void

export interface Runs {
  /** Gives `null` if the work fails. Runs with one `purpose` can stand in for each other. */
  start<Result>(purpose: string, work: (step: Step) => Promise<Result>): Promise<Result | null>
  drop(): void
}

interface Run {
  purpose: string
  status?: Status
  /** Settles its caller's promise, until it has. */
  answer?: ((result: never) => void) | undefined
}

export function createRuns(store: Store, onFailure: (error: ClientError) => void): Runs {
  let newest: Run | undefined
  // The one that the state shows.
  let leader: Run | undefined

  const mayTakeOver = (run: Run, next: Status): boolean =>
    run.purpose === newest?.purpose && run.status === 'signing' && next === 'verifying' && store.get().status !== next

  function drop(): void {
    newest = leader = undefined
  }

  return {
    start: (purpose, work) =>
      new Promise((resolve) => {
        const run: Run = { purpose, answer: resolve }
        newest = leader = run
        const step: Step = (status, isAwaitingApproval = false) => {
          if (run !== leader && !mayTakeOver(run, status)) throw new Error()
          leader = run
          run.status = status
          store.set({ status, isAwaitingApproval, error: null })
        }
        const succeed = (result: unknown): void => {
          const isWanted = purpose === newest?.purpose
          ;((isWanted && newest?.answer) || resolve)(result as never)
          if (isWanted) drop()
        }
        work(step)
          .then(succeed, (error) => run === leader && onFailure(error))
          .finally(() => {
            run.answer = undefined
            resolve(null)
          })
      }),
    drop,
  }
}

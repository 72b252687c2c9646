import { AuthError } from '../../errors.ts'
import { Conflict, type DriverError, type Statement, type Transaction } from '../database.ts'
import type { Result } from './pipeline.ts'

export type RunPipeline = (statements: Statement<unknown>[]) => Promise<Result[]>

const fixed = (sql: string, ...parameters: unknown[]): Statement<unknown> => ({ sql, parameters, isPrepared: true })

// The locks assume this isolation level.
const BEGIN = fixed('begin isolation level read committed')
const COMMIT = fixed('commit')
const ROLLBACK = fixed('rollback')
// The first frees the locks of a replica that vanished. The second ends a wait before we give up on it, so that the
// commit that is queued behind it does not run after all.
const SET_TIMEOUTS =
  "select set_config('idle_in_transaction_session_timeout', '15s', true), set_config('statement_timeout', $1, true)"
const LOCK = 'select pg_advisory_xact_lock(hashtextextended(name, 4361)) from'
const DIVISION_BY_ZERO = '22012'

/** After any error but a refusal or a `Conflict`, the caller must drop the connection. */
export async function transact<Outcome>(
  run: RunPipeline,
  work: (transaction: Transaction) => Promise<Outcome>,
  timeoutMs: number,
): Promise<Outcome> {
  let unsent = [BEGIN, fixed(SET_TIMEOUTS, timeoutMs)]
  let hasBegun = false

  async function flush(last: Statement<unknown>): Promise<Result> {
    const statements = [...unsent, last]
    unsent = []
    hasBegun = true
    return (await run(statements)).at(-1) as Result
  }

  function lock(name: string | Statement<unknown>): void {
    const names = typeof name === 'string' ? fixed('select $1::text as name', name) : name
    unsent.push({ ...names, sql: `${LOCK} (${names.sql}) names` })
  }

  try {
    const outcome = await work({
      all: async (statement) => (await flush(statement)).rows,
      run: async (statement) => (await flush(statement)).count,
      send: (statement) => void unsent.push(statement),
      // Plain SQL has no other way to fail, and so to skip what was sent after it.
      require: (statement) =>
        void unsent.push({
          ...statement,
          sql: `with changed as (${statement.sql} returning 1) select 1 / count(*) from changed`,
        }),
      lock,
      lockAccount: lock,
      lockUser: lock,
    })
    await flush(COMMIT)
    return outcome
  } catch (error) {
    const isConflict = (error as DriverError).code === DIVISION_BY_ZERO
    if (hasBegun && (isConflict || error instanceof AuthError)) await run([ROLLBACK])
    throw isConflict ? new Conflict() : error
  }
}

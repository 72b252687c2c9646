import type { PoolClient } from 'pg'
import { AuthError } from '../../errors.ts'
import { Conflict, type Connection, type DriverError, type Statement, type Transaction } from '../database.ts'
import { groupReads } from '../group-reads.ts'
import { groupCommit } from './group-commit.ts'
import { type Prepared, runPipeline } from './pipeline.ts'
import { type RunPipeline, transact } from './transaction.ts'

const TIMEOUT_MS = 5000
// The database gives up on a statement this long before we would.
const MARGIN_MS = 1000
// One that has to wait holds up its group no longer than this, less the margin.
const GROUP_TIMEOUT_MS = 1500
const LONG_TIMEOUT_MS = 3_600_000
// An import has too many accounts to lock, so it meets a sign-up at a unique index, or a deletion at a foreign key.
const LOST_RACE = /^(?:23505|23503|40P01)$/
const MAX_TRIES = 4
// "cached plan must not change result type": a newer release has changed a table since a statement was prepared.
const STALE_PLAN = '0A000'

export async function connect(connectionString: string): Promise<Connection> {
  const { default: pg } = await import('pg')
  const pool = new pg.Pool({
    connectionString,
    fallback_application_name: 'walletgate',
    connectionTimeoutMillis: TIMEOUT_MS,
    keepAlive: true,
    // Connecting takes more round trips than a sign-in does, so a quiet server keeps its connections for a while.
    idleTimeoutMillis: 60_000,
    allowExitOnIdle: true,
  })
  // A lost connection also fails its query. Unheard, the event would end the process.
  pool.on('error', () => {}).on('connect', (client) => client.on('error', () => {}))
  let preparedOn = new WeakMap<PoolClient, Prepared | undefined>()

  async function findPrepared(client: PoolClient): Promise<Prepared | undefined> {
    if (preparedOn.has(client)) return preparedOn.get(client)
    const prepared = (await isDirect(client)) ? new Map() : undefined
    preparedOn.set(client, prepared)
    return prepared
  }

  /** After a fault the connection is dropped, which also rolls back. */
  async function withClient<Result>(
    work: (run: RunPipeline) => Promise<Result>,
    timeoutMs = TIMEOUT_MS,
    mayRetry = true,
  ): Promise<Result> {
    const client = await pool.connect()
    try {
      const prepared = await findPrepared(client)
      const result = await work((statements) => runPipeline(client, statements, prepared, timeoutMs))
      client.release()
      return result
    } catch (error) {
      client.release(!(error instanceof AuthError || error instanceof Conflict))
      if (!mayRetry || (error as DriverError).code !== STALE_PLAN) throw error
      // Every connection has the same plans, so each prepares its statements anew.
      preparedOn = new WeakMap()
      return withClient(work, timeoutMs, false)
    }
  }

  const readEach = (statements: Statement<unknown>[]): Promise<never[][]> =>
    withClient(async (run) => (await run(statements)).map(({ rows }) => rows))
  const readAlone = async (statement: Statement<unknown>): Promise<never[]> => (await readEach([statement]))[0] ?? []
  const readTogether = groupReads(readEach)

  async function write<Outcome>(
    work: (transaction: Transaction) => Promise<Outcome>,
    timeoutMs: number,
  ): Promise<Outcome> {
    for (let triesLeft = MAX_TRIES - 1; ; triesLeft--) {
      try {
        return await withClient((run) => transact(run, work, timeoutMs - MARGIN_MS), Math.max(timeoutMs, TIMEOUT_MS))
      } catch (error) {
        if (triesLeft === 0 || !LOST_RACE.test(String((error as DriverError).code))) throw error
      }
    }
  }

  return {
    // What is not prepared may be slow, or hold a visitor's own text, and must not hold up or fail the rest.
    all: (statement) => (statement.isPrepared ? readTogether : readAlone)(statement),
    write: (work, { isLong } = {}) => write(work, isLong ? LONG_TIMEOUT_MS : TIMEOUT_MS),
    writeShared: groupCommit((work, isGroup) =>
      write(async (writer) => work(writer), isGroup ? GROUP_TIMEOUT_MS : TIMEOUT_MS),
    ),
    backup: () =>
      Promise.reject(new AuthError('BAD_REQUEST', 'backup is for SQLite. Back up PostgreSQL with pg_dump.')),
    close: () => pool.end(),
  }
}

/** A pooler makes up the process id that it announces, since no one process is behind the connection. */
async function isDirect(client: PoolClient): Promise<boolean> {
  const [result] = await runPipeline(
    client,
    [{ sql: 'select pg_backend_pid() as id', parameters: [] }],
    undefined,
    TIMEOUT_MS,
  )
  return Object(result?.rows[0]).id === (client as PoolClient & { processID?: number }).processID
}

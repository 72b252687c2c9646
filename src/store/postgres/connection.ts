import type { PoolClient, QueryConfig, QueryResult } from 'pg'
import { sha256Hex } from '#digest'
import { AuthError } from '../../errors.ts'
import type { Connection, DriverError, Statement, Transaction } from '../database.ts'

const TIMEOUT_MS = 5000
const LONG_TIMEOUT_MS = 3_600_000
const BIGINT = 20
// The locks assume this isolation level. The time-out frees those of a replica that vanished while holding them.
const BEGIN = "begin isolation level read committed; set local idle_in_transaction_session_timeout = '15s'"
const BEGIN_LONG = `${BEGIN}; set local statement_timeout = 0`
// An import has too many accounts to lock, so it meets a sign-up at a unique index, or a deletion at a foreign key.
const LOST_RACE = /^(?:23505|23503|40P01)$/
const MAX_TRIES = 4

export async function connect(connectionString: string): Promise<Connection> {
  const { default: pg } = await import('pg')
  // Ours are times and chain ids, all below 2^53. The override is this pool's alone, and not the app's.
  const types = new pg.TypeOverrides()
  types.setTypeParser(BIGINT, Number)
  const limits = { connectionTimeoutMillis: TIMEOUT_MS, query_timeout: TIMEOUT_MS, keepAlive: true }
  const pool = new pg.Pool({ connectionString, types, fallback_application_name: 'walletgate', ...limits })
  // A lost connection also fails its query. Unheard, the event would end the process.
  pool.on('error', () => {}).on('connect', (client) => client.on('error', () => {}))

  const direct = new WeakMap<PoolClient, boolean>()

  /** After anything but a refusal of ours the connection is dropped, which also rolls back. */
  async function withClient<Result>(work: (client: PoolClient) => Promise<Result>): Promise<Result> {
    const client = await pool.connect()
    try {
      if (!direct.has(client)) direct.set(client, await isDirect(client))
      const result = await work(client)
      client.release()
      return result
    } catch (error) {
      client.release(!(error instanceof AuthError))
      throw error
    }
  }

  const transact: Connection['write'] = (work, { isLong } = {}) =>
    withClient(async (client) => {
      await client.query(isLong ? BEGIN_LONG : BEGIN)
      try {
        const result = await work(runner(client, direct.get(client), isLong ? LONG_TIMEOUT_MS : TIMEOUT_MS))
        await client.query('commit')
        return result
      } catch (error) {
        if (error instanceof AuthError) await client.query('rollback')
        throw error
      }
    })

  return {
    all: (statement) => withClient(async (client) => runner(client, direct.get(client)).all(statement)),
    async write(work, options) {
      for (let triesLeft = MAX_TRIES - 1; ; triesLeft--) {
        try {
          return await transact(work, options)
        } catch (error) {
          if (triesLeft === 0 || !LOST_RACE.test(String((error as DriverError).code))) throw error
        }
      }
    },
    backup: () =>
      Promise.reject(new AuthError('BAD_REQUEST', 'backup is for SQLite. Back up PostgreSQL with pg_dump.')),
    close: () => pool.end(),
  }
}

/** A pooler makes up the process id that it announces, since no one process is behind the connection. */
async function isDirect(client: PoolClient): Promise<boolean> {
  const { rows } = await client.query('select pg_backend_pid() as id')
  return rows[0].id === (client as PoolClient & { processID?: number }).processID
}

const names = new Map<string, string>()

/** From the text, so that no two processes or releases can mean different statements by one name. */
function nameOf(sql: string): string | undefined {
  if (!names.has(sql)) names.set(sql, `walletgate_${sha256Hex(sql).slice(0, 32)}`)
  return names.get(sql)
}

/** A prepared statement lives in one server process, so through a pooler each is sent whole. */
function runner(client: PoolClient, mayPrepare: boolean | undefined, timeoutMs = TIMEOUT_MS): Transaction {
  const query = ({ sql, parameters }: Statement<unknown>): Promise<QueryResult> => {
    const name = mayPrepare ? nameOf(sql) : undefined
    return client.query({ name, text: sql, values: [...parameters], query_timeout: timeoutMs } as QueryConfig)
  }
  return {
    all: async (statement) => (await query(statement)).rows,
    run: async (statement) => (await query(statement)).rowCount ?? 0,
    async lock(name) {
      const { sql, parameters } =
        typeof name === 'string' ? { sql: 'select $1::text as name', parameters: [name] } : name
      await query({ sql: `select pg_advisory_xact_lock(hashtextextended(name, 4361)) from (${sql}) names`, parameters })
    },
  }
}

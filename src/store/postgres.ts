import { PostgresAdapter, PostgresIntrospector, PostgresQueryCompiler } from 'kysely'
import type { ClientBase, Pool } from 'pg'
import type { Store } from '../engine/core/store/store.ts'
import { AuthError } from '../errors.ts'
import type { Connection, Statement, Transaction } from './database.ts'
import { sqlStore } from './sql-store.ts'

const TIMEOUT_MS = 5000
const BIGINT = 20
// The locks assume this isolation level. The time-out frees those of a replica that vanished while holding them.
const BEGIN = "begin isolation level read committed; set local idle_in_transaction_session_timeout = '15s'"

/**
 * A store in PostgreSQL, which any number of replicas can share. It connects, and migrates, on first use.
 *
 * @example
 * const store = postgresStore('postgres://walletgate@localhost/walletgate')
 */
export function postgresStore(url: string): Store {
  // Given nothing, `pg` would connect to whatever its own defaults name.
  if (!/^postgres(?:ql)?:\/\//i.test(String(url))) {
    throw new AuthError('INVALID_CONFIGURATION', 'postgresStore needs a postgres:// URL.')
  }
  return sqlStore({
    name: 'postgres',
    location: url,
    dialect: {
      createAdapter: () => new PostgresAdapter(),
      createIntrospector: (db) => new PostgresIntrospector(db),
      createQueryCompiler: () => new PostgresQueryCompiler(),
    },
    connect: () => connect(url),
  })
}

async function connect(connectionString: string): Promise<Connection> {
  const { default: pg } = await import('pg')
  // Ours are times and chain ids, all below 2^53. The override is this pool's alone, and not the app's.
  const types = new pg.TypeOverrides()
  types.setTypeParser(BIGINT, Number)
  const limits = { connectionTimeoutMillis: TIMEOUT_MS, query_timeout: TIMEOUT_MS, keepAlive: true }
  const pool = new pg.Pool({ connectionString, types, fallback_application_name: 'walletgate', ...limits })
  // A lost connection also fails its query. Unheard, the event would end the process.
  pool.on('error', () => {}).on('connect', (client) => client.on('error', () => {}))

  const names = new Map<string, string>()
  function runner(client: ClientBase | Pool): Transaction {
    const query = ({ sql, parameters }: Statement<unknown>): Promise<{ rows: unknown[]; rowCount: number | null }> => {
      if (!names.has(sql)) names.set(sql, `walletgate_${names.size}`)
      return client.query({ name: names.get(sql), text: sql, values: [...parameters] })
    }
    return {
      all: async <Row>(statement: Statement<Row>) => (await query(statement)).rows as Row[],
      run: async (statement) => (await query(statement)).rowCount ?? 0,
      async lock(name) {
        await query({ sql: 'select pg_advisory_xact_lock(hashtextextended($1, 4361))', parameters: [name] })
      },
    }
  }

  return {
    all: runner(pool).all,
    async write(work) {
      const client = await pool.connect()
      let isSound = false
      try {
        await client.query(BEGIN)
        const result = await work(runner(client))
        await client.query('commit')
        isSound = true
        return result
      } catch (error) {
        // After anything but a refusal of ours the connection is dropped, which also rolls back.
        if (error instanceof AuthError) {
          await client.query('rollback')
          isSound = true
        }
        throw error
      } finally {
        client.release(!isSound)
      }
    },
    backup: () =>
      Promise.reject(new AuthError('BAD_REQUEST', 'backup is for SQLite. Back up PostgreSQL with pg_dump.')),
    close: () => pool.end(),
  }
}

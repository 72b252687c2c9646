import { PostgresAdapter, PostgresIntrospector, PostgresQueryCompiler, sql } from 'kysely'
import type { Store } from '../../engine/core/store/store.ts'
import { AuthError } from '../../errors.ts'
import { checkPostgresUrl } from '../location.ts'
import { sqlStore } from '../sql-store.ts'
import { connect } from './connection.ts'
import { explain } from './faults.ts'
import { privileges } from './privileges.ts'

/**
 * A store in PostgreSQL, which any number of replicas can share. It connects, and migrates, on first use.
 *
 * @example
 * const store = postgresStore('postgres://walletgate@localhost/walletgate')
 */
export function postgresStore(url: string): Store {
  const rule = checkPostgresUrl(url)
  if (rule) throw new AuthError('INVALID_CONFIGURATION', `postgresStore ${rule}.`)
  return sqlStore({
    name: 'postgres',
    location: url,
    dialect: {
      createAdapter: () => new PostgresAdapter(),
      createIntrospector: (db) => new PostgresIntrospector(db),
      createQueryCompiler: () => new PostgresQueryCompiler(),
    },
    exists: () => true,
    among: (column, values) => sql<boolean>`${sql.ref(column)} = any(${values})`,
    connect: () => connect(url),
    explain,
    isMissingTable: ({ code }) => code === '42P01',
    privileges,
  })
}

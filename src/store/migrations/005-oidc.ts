// The OpenID provider's tables.
import type { ColumnDefinitionBuilder, Compilable } from 'kysely'
import type { Driver, Sql } from '../database.ts'
import { idType, key, required, userId } from './columns.ts'

const partOf =
  (table: string) =>
  (column: ColumnDefinitionBuilder): ColumnDefinitionBuilder =>
    column.notNull().references(`walletgate_${table}.id`).onDelete('cascade')

export function oidc({ schema }: Sql, driver: Driver['name']): Compilable[] {
  const id = idType(driver)
  const index = (table: string, name: string, column: string): Compilable =>
    schema.createIndex(`walletgate_${table}_${name}`).on(`walletgate_${table}`).column(column)
  return [
    schema.alterTable('walletgate_keys').addColumn('purpose', 'text', (column) => column.notNull().defaultTo('access')),

    schema
      .createTable('walletgate_clients')
      .addColumn('id', id, key)
      .addColumn('name', 'text', required)
      .addColumn('secretHash', 'text')
      .addColumn('redirectUris', 'text', required)
      .addColumn('postLogoutUris', 'text', required)
      .addColumn('backchannelLogoutUri', 'text')
      .addColumn('role', 'text')
      .addColumn('skipsConsent', 'integer', required)
      .addColumn('createdAt', 'bigint', required),

    schema
      .createTable('walletgate_consents')
      .addColumn('userId', id, userId)
      .addColumn('clientId', id, partOf('clients'))
      .addColumn('createdAt', 'bigint', required)
      .addPrimaryKeyConstraint('walletgate_consents_pkey', ['userId', 'clientId']),

    schema
      .createTable('walletgate_logins')
      .addColumn('id', id, key)
      .addColumn('sessionId', id, partOf('sessions'))
      .addColumn('userId', id, required)
      .addColumn('clientId', id, partOf('clients'))
      .addColumn('expiresAt', 'bigint'),
    index('logins', 'session', 'sessionId'),
    index('logins', 'expiry', 'expiresAt'),

    schema
      .createTable('walletgate_artifacts')
      .addColumn('idHash', id, key)
      .addColumn('payload', 'text', required)
      .addColumn('consumedAt', 'bigint')
      .addColumn('expiresAt', 'bigint', required),
    index('artifacts', 'expiry', 'expiresAt'),
  ]
}

// Released: never edit this file. A change to the tables is a new migration.
import { type ColumnDefinitionBuilder, type Compilable, sql as raw } from 'kysely'
import type { Driver, Sql } from '../database.ts'

const required = (column: ColumnDefinitionBuilder): ColumnDefinitionBuilder => column.notNull()
const key = (column: ColumnDefinitionBuilder): ColumnDefinitionBuilder => column.primaryKey().notNull()
const userId = (column: ColumnDefinitionBuilder): ColumnDefinitionBuilder =>
  column.notNull().references('walletgate_users.id').onDelete('cascade')

export function initial({ schema }: Sql, driver: Driver['name']): Compilable[] {
  const isSqlite = driver === 'sqlite'
  // Listings page by id, so ids must sort by their bytes whatever the database's locale.
  const id = isSqlite ? 'text' : raw`text collate "C"`
  // A table with small rows and a text key is one B-tree this way, not two.
  const clustered = isSqlite ? raw`without rowid` : raw``
  return [
    schema
      .createTable('walletgate_attempts')
      .addColumn('nonce', id, key)
      .addColumn('kind', 'text', required)
      .addColumn('bindingHash', 'text', required)
      .addColumn('message', 'text')
      .addColumn('nextChainCheckAt', 'bigint', required)
      .addColumn('createdAt', 'bigint', required)
      .addColumn('expiresAt', 'bigint', required)
      .modifyEnd(clustered),
    schema.createIndex('walletgate_attempts_expiry').on('walletgate_attempts').column('expiresAt'),

    schema
      .createTable('walletgate_users')
      .addColumn('id', id, key)
      .addColumn('name', 'text')
      .addColumn('email', 'text')
      .addColumn('ensName', 'text')
      .addColumn('ensCheckedAt', 'bigint')
      .addColumn('createdAt', 'bigint', required)
      .addColumn('disabledAt', 'bigint')
      .modifyEnd(clustered),

    schema
      .createTable('walletgate_accounts')
      .addColumn('userId', id, userId)
      .addColumn('position', 'integer', required)
      .addColumn('account', id, (column) => column.notNull().unique())
      .addColumn('address', 'text', required)
      .addColumn('createdAt', 'bigint', required)
      .addPrimaryKeyConstraint('walletgate_accounts_pkey', ['userId', 'position'])
      .modifyEnd(clustered),

    schema
      .createTable('walletgate_proofs')
      .addColumn('id', id, key)
      .addColumn('checkedAt', 'bigint', required)
      .addColumn('message', 'text', required)
      .addColumn('signature', 'text', required),

    schema
      .createTable('walletgate_sessions')
      .addColumn('id', id, key)
      .addColumn('tokenHash', id, (column) => column.notNull().unique())
      .addColumn('userId', id, userId)
      .addColumn('account', 'text', required)
      .addColumn('address', 'text', required)
      .addColumn('chainId', 'bigint', required)
      .addColumn('method', 'text', required)
      .addColumn('name', 'text')
      .addColumn('isUserCreated', 'integer', required)
      .addColumn('allowedOrigins', 'text')
      .addColumn('proofId', id, (column) => column.references('walletgate_proofs.id'))
      .addColumn('holdings', 'text')
      .addColumn('createdAt', 'bigint', required)
      .addColumn('expiresAt', 'bigint')
      .addColumn('revokedAt', 'bigint'),
    schema.createIndex('walletgate_sessions_user').on('walletgate_sessions').columns(['userId', 'id']),
    schema.createIndex('walletgate_sessions_expiry').on('walletgate_sessions').column('expiresAt'),
    schema
      .createIndex('walletgate_sessions_revoked')
      .on('walletgate_sessions')
      .column('revokedAt')
      .where('revokedAt', 'is not', null),
    schema
      .createIndex('walletgate_sessions_proof')
      .on('walletgate_sessions')
      .column('proofId')
      .where('proofId', 'is not', null),

    // No foreign keys: the trail outlives the users and sessions that it tells of.
    schema
      .createTable('walletgate_audit')
      .addColumn('id', isSqlite ? 'integer' : 'bigserial', key)
      .addColumn('at', 'bigint', required)
      .addColumn('event', 'text', required)
      .addColumn('userId', 'text')
      .addColumn('account', 'text')
      .addColumn('sessionId', 'text')
      .addColumn('message', 'text')
      .addColumn('signature', 'text')
      .addColumn('blockNumber', 'bigint')
      .addColumn('detail', 'text'),

    schema
      .createTable('walletgate_keys')
      .addColumn('id', id, key)
      .addColumn('publicJwk', 'text', required)
      .addColumn('sealedJwk', 'text', required)
      .addColumn('createdAt', 'bigint', required)
      .addColumn('retiredAt', 'bigint'),
  ]
}

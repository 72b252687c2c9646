// Granted roles, bans, admin keys, the outbox, and the indexes behind the console's lists.
import { type Compilable, sql as raw } from 'kysely'
import type { Driver, Sql } from '../database.ts'
import { clustered, idType, key, required, userId } from './columns.ts'

export function operators({ schema }: Sql, driver: Driver['name']): Compilable[] {
  const id = idType(driver)
  const lowered = (column: string): ReturnType<typeof raw> =>
    driver === 'sqlite' ? raw`lower(${raw.ref(column)})` : raw`(lower(${raw.ref(column)}) collate "C")`
  const index = (table: string, name: string): ReturnType<Sql['schema']['createIndex']> =>
    schema.createIndex(`walletgate_${table}_${name}`).on(`walletgate_${table}`)
  // SQLite ends every index with the row's id by itself.
  const byTime = driver === 'sqlite' ? ['at'] : ['at', 'id']
  return [
    schema
      .createTable('walletgate_granted_roles')
      .addColumn('userId', id, userId)
      .addColumn('role', id, required)
      .addPrimaryKeyConstraint('walletgate_granted_roles_pkey', ['userId', 'role'])
      .modifyEnd(clustered(driver)),
    index('granted_roles', 'role').columns(['role', 'userId']),

    schema
      .createTable('walletgate_bans')
      .addColumn('accountHash', id, key)
      .addColumn('bannedAt', 'bigint', required)
      .modifyEnd(clustered(driver)),

    schema
      .createTable('walletgate_admin_keys')
      .addColumn('id', id, key)
      .addColumn('name', 'text', required)
      .addColumn('keyHash', id, (column) => column.notNull().unique())
      .addColumn('createdAt', 'bigint', required)
      .addColumn('revokedAt', 'bigint'),

    schema
      .createTable('walletgate_outbox')
      .addColumn('id', driver === 'sqlite' ? 'integer' : 'bigserial', key)
      .addColumn('receiver', id, required)
      .addColumn('auditId', 'bigint', (column) => column.references('walletgate_audit.id').onDelete('cascade'))
      .addColumn('payload', 'text', required)
      .addColumn('createdAt', 'bigint', required)
      .addColumn('tries', 'integer', required)
      .addColumn('dueAt', 'bigint')
      .addColumn('deliveredAt', 'bigint')
      .addColumn('lastError', 'text'),
    index('outbox', 'due').columns(['receiver', 'dueAt']).where('dueAt', 'is not', null),
    index('outbox', 'undelivered').column('id').where(raw.ref('deliveredAt'), 'is', null),
    index('outbox', 'audit').column('auditId'),

    schema.alterTable('walletgate_audit').addColumn('actor', 'text'),
    schema.alterTable('walletgate_audit').addColumn('erasedAt', 'bigint'),
    index('audit', 'time').columns(byTime),
    index('audit', 'event').columns(['event', ...byTime]),
    index('audit', 'user').columns(['userId', ...byTime]),
    index('audit', 'actor').column('actor').where('actor', 'is not', null),

    // Ethereum's keys are searched by the index on accounts, which spares each sign-up a page to write.
    index('accounts', 'address')
      .expression(lowered('address'))
      .where(raw<boolean>`substr(account, 1, 9) <> 'eip155:0:'`),
    index('users', 'name').expression(lowered('name')).where(raw.ref('name'), 'is not', null),
    index('users', 'ens_name').expression(lowered('ensName')).where(raw.ref('ensName'), 'is not', null),
    index('users', 'created').column('createdAt'),
  ]
}

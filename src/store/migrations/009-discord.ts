// Connected Discord accounts, and which of our roles gives which of a guild's.
import type { Compilable } from 'kysely'
import type { Driver, Sql } from '../database.ts'
import { idType, key, required } from './columns.ts'

export function discord({ schema }: Sql, driver: Driver['name']): Compilable[] {
  const id = idType(driver)
  return [
    schema
      .createTable('walletgate_discord_accounts')
      .addColumn('id', id, key)
      .addColumn('discordId', id, (column) => column.notNull().unique())
      .addColumn('userId', id, (column) => column.unique().references('walletgate_users.id').onDelete('set null'))
      .addColumn('name', 'text')
      .addColumn('since', 'bigint', required)
      .addColumn('lookedAt', 'bigint', required)
      .addColumn('standing', 'text')
      .addColumn('givenRoles', 'text', required),
    schema.createIndex('walletgate_discord_accounts_looked').on('walletgate_discord_accounts').column('lookedAt'),

    schema
      .createTable('walletgate_discord_mappings')
      .addColumn('guildId', id, key)
      .addColumn('roles', 'text', required)
      .addColumn('changedAt', 'bigint', required),
  ]
}

// For each Discord account: whether it needs an update, and what Discord last confirmed. The bot fills it when it starts.
import type { Compilable } from 'kysely'
import type { Driver, Sql } from '../database.ts'
import { idType, key, required } from './columns.ts'

export function discordUpdates({ schema }: Sql, driver: Driver['name']): Compilable[] {
  const id = idType(driver)
  const index = (name: string): ReturnType<Sql['schema']['createIndex']> =>
    schema.createIndex(`walletgate_discord_updates_${name}`).on('walletgate_discord_updates')
  return [
    schema
      .createTable('walletgate_discord_updates')
      .addColumn('accountId', id, (column) =>
        key(column).references('walletgate_discord_accounts.id').onDelete('cascade'),
      )
      .addColumn('priority', 'integer', required)
      .addColumn('waitsSince', 'bigint', required)
      .addColumn('marks', 'bigint', required)
      .addColumn('claimId', 'text')
      .addColumn('notBefore', 'bigint', required)
      .addColumn('failures', 'integer', required)
      .addColumn('lastError', 'text')
      .addColumn('unansweredAt', 'bigint')
      .addColumn('mappingHash', id, required)
      .addColumn('blockedChanges', id)
      .addColumn('confirmedRoles', 'text', required)
      .addColumn('confirmedAt', 'bigint'),
    index('turn').columns(['priority', 'waitsSince']),
    index('mapping').column('mappingHash'),
    index('blocked').column('blockedChanges').where('blockedChanges', 'is not', null),
  ]
}

// Indexes for the searches of the console. Neither has a row for an ordinary user, so sign-ups and imports write neither.
import { type Compilable, sql as raw } from 'kysely'
import type { Driver, Sql } from '../database.ts'

export function search({ schema }: Sql, driver: Driver['name']): Compilable[] {
  return [
    // A search by words cannot use it, and it was most of what an import wrote.
    schema.dropIndex('walletgate_users_name'),
    schema
      .createIndex('walletgate_users_address_name')
      .on('walletgate_users')
      .expression(driver === 'sqlite' ? raw`lower(name)` : raw`(lower(name) collate "C")`)
      .where(raw<boolean>`(substr(name, 1, 1) = '0' or length(name) >= 32)`),
    schema
      .createIndex('walletgate_users_banned')
      .on('walletgate_users')
      .column('id')
      .where(raw.ref('disabledAt'), 'is not', null),
  ]
}

// Released migrations use these, so what they give must never change.
import { type ColumnDefinitionBuilder, type Expression, sql as raw } from 'kysely'
import type { Driver } from '../database.ts'

export const required = (column: ColumnDefinitionBuilder): ColumnDefinitionBuilder => column.notNull()
export const key = (column: ColumnDefinitionBuilder): ColumnDefinitionBuilder => column.primaryKey().notNull()

/** Text that sorts by its bytes, whatever the database's locale. */
export const idType = (driver: Driver['name']): 'text' | Expression<unknown> =>
  driver === 'sqlite' ? 'text' : raw`text collate "C"`

export const userId = (column: ColumnDefinitionBuilder): ColumnDefinitionBuilder =>
  column.notNull().references('walletgate_users.id').onDelete('cascade')

/** In SQLite, a table with small rows and a text key is one B-tree this way, not two. */
export const clustered = (driver: Driver['name']): Expression<unknown> =>
  driver === 'sqlite' ? raw`without rowid` : raw``

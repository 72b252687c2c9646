// The access rules that the console edits.
import type { Compilable } from 'kysely'
import type { Sql } from '../database.ts'
import { key, required } from './columns.ts'

export function rules({ schema }: Sql): Compilable[] {
  return [
    schema.createTable('walletgate_rules').addColumn('version', 'integer', key).addColumn('json', 'text', required),
  ]
}

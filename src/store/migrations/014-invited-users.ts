// The users whom an admin added or imported, until they first sign in. Sessions and audit rows are pruned, and cannot say.
import type { Compilable } from 'kysely'
import type { Driver, Sql } from '../database.ts'
import { clustered, idType, userId } from './columns.ts'

export function invitedUsers({ schema }: Sql, driver: Driver['name']): Compilable[] {
  return [
    schema
      .createTable('walletgate_invited_users')
      .addColumn('userId', idType(driver), (column) => userId(column.primaryKey()))
      .modifyEnd(clustered(driver)),
  ]
}

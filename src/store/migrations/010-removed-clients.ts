// A removed client keeps its row until its users' logouts have been sent.
import type { Compilable } from 'kysely'
import type { Driver, Sql } from '../database.ts'
import { idType, key } from './columns.ts'

export function removedClients({ schema }: Sql, driver: Driver['name']): Compilable[] {
  // A table, since a new column would break the prepared reads of a replica that is not yet upgraded.
  return [
    schema
      .createTable('walletgate_removed_clients')
      .addColumn('id', idType(driver), (column) => key(column).references('walletgate_clients.id').onDelete('cascade')),
  ]
}

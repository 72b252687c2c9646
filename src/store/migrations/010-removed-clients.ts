// A removed client keeps its row until its users' logouts have been sent.
import type { Compilable } from 'kysely'
import type { Sql } from '../database.ts'

export function removedClients({ schema }: Sql): Compilable[] {
  return [schema.alterTable('walletgate_clients').addColumn('removedAt', 'bigint')]
}

// A proof remembers the highest block at which its contract approved, so that no node behind that is believed.
import { type Compilable, sql as raw } from 'kysely'
import type { Sql } from '../database.ts'

export function proofBlocks(sql: Sql): Compilable[] {
  const fromAudit = raw`update walletgate_proofs set "blockNumber" = a."blockNumber" from walletgate_audit a
    where a."sessionId" = walletgate_proofs.id and a.event = 'sign_in' and a."blockNumber" is not null`
  return [
    sql.schema
      .alterTable('walletgate_proofs')
      .addColumn('blockNumber', 'bigint', (column) => column.notNull().defaultTo(0)),
    { compile: () => fromAudit.compile(sql) },
  ]
}

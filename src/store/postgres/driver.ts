import { PostgresAdapter, PostgresIntrospector, PostgresQueryCompiler, sql } from 'kysely'
import type { Driver, Idioms } from '../database.ts'
import { toWordPattern } from '../word-pattern.ts'
import { connect } from './connection.ts'
import { explain } from './faults.ts'
import { privileges } from './privileges.ts'
import { tieToRequest } from './workers.ts'

const idioms: Idioms = {
  among: (column, values) => sql<boolean>`${sql.ref(column)} = any(${values})`,
  selectRows: (table, columns, rows) =>
    sql`select ${sql.join(columns.map(sql.ref))} from json_populate_recordset(null::${sql.table(table)}, ${JSON.stringify(rows)})`,
  lowered: (text) => sql<string>`(lower(${text}) collate "C")`,
  hasWord: (columns, word) =>
    sql<boolean>`concat_ws(' ', ' ', ${sql.join(columns.map(sql.ref))}) collate "C" ~ ${toWordPattern(word)}`,
  lastAuditId: sql<number>`currval(pg_get_serial_sequence('walletgate_audit', 'id'))`,
  unlessLocked: sql`for no key update skip locked`,
  analyze: sql`analyze walletgate_users, walletgate_accounts, walletgate_granted_roles`,
}

export function postgresDriver(url: string): Driver {
  return {
    name: 'postgres',
    location: url,
    dialect: {
      createAdapter: () => new PostgresAdapter(),
      createIntrospector: (db) => new PostgresIntrospector(db),
      createQueryCompiler: () => new PostgresQueryCompiler(),
    },
    idioms,
    exists: () => true,
    connect: () => connect(url),
    explain,
    isMissingTable: ({ code }) => code === '42P01',
    privileges,
    tieToCaller: tieToRequest,
  }
}

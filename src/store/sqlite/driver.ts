import { existsSync } from 'node:fs'
import { SqliteAdapter, SqliteIntrospector, SqliteQueryCompiler, sql } from 'kysely'
import type { Driver, Idioms } from '../database.ts'
import { connect } from './connection.ts'
import { explain } from './faults.ts'
import { hasWord } from './words.ts'

const idioms: Idioms = {
  among: (column, values) =>
    sql<boolean>`${sql.ref(column)} in (select value from json_each(${JSON.stringify(values)}))`,
  selectRows(_, columns, rows) {
    const fields = columns.map((_, index) => sql`value ->> ${sql.lit(index)}`)
    return sql`select ${sql.join(fields)} from jsonb_each(${JSON.stringify(rows.map(Object.values))})`
  },
  lowered: (text) => sql<string>`lower(${text})`,
  hasWord,
  lastAuditId: sql<number>`last_insert_rowid()`,
  unlessLocked: sql``,
}

export function sqliteDriver(path: string): Driver {
  return {
    name: 'sqlite',
    location: path,
    dialect: {
      createAdapter: () => new SqliteAdapter(),
      createIntrospector: (db) => new SqliteIntrospector(db),
      createQueryCompiler: () => new SqliteQueryCompiler(),
    },
    idioms,
    exists: () => existsSync(path),
    connect: () => connect(path),
    explain,
    isMissingTable: ({ message = '' }) => message.startsWith('no such table'),
  }
}

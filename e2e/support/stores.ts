import { join } from 'node:path'
import Sqlite from 'better-sqlite3'
import { postgresStore } from '../../src/store/postgres/index.ts'
import { sqliteStore } from '../../src/store/sqlite/index.ts'
import { tempFolder } from './needs.ts'
import { findPostgres, queryPostgres, startPostgres } from './postgres.ts'

export interface StoreKind {
  name: string
  /** Makes an empty database, and gives its `DATABASE_URL`. */
  create(): Promise<string>
  open(url: string): ReturnType<typeof sqliteStore>
}

export const SQLITE: StoreKind = {
  name: 'SQLite',
  create: async () => join(tempFolder(), 'test.db'),
  open: sqliteStore,
}

let cluster

export const POSTGRES: StoreKind = {
  name: 'PostgreSQL',
  async create() {
    cluster ??= startPostgres()
    return (await cluster).createDatabase()
  },
  open: postgresStore,
}

export const stores = () => (findPostgres() ? [SQLITE, POSTGRES] : [SQLITE])

/** With the library that the store has in this process. */
function openFile(path: string) {
  try {
    return new Sqlite(path)
  } catch (error) {
    const builtIn = process.getBuiltinModule('node:sqlite')
    if (!builtIn) throw error
    return new builtIn.DatabaseSync(path, { timeout: 5000 })
  }
}

/** Runs statements past the store, as an operator or a fault would, and gives the rows of a query. */
export async function runSql(url: string, sql: string) {
  if (url.startsWith('postgres')) return queryPostgres(url, sql)
  const sqlite = openFile(url)
  try {
    return /^(select|pragma)/.test(sql) ? sqlite.prepare(sql).all() : void sqlite.exec(sql)
  } finally {
    sqlite.close()
  }
}

/** Every row of every table, as text. */
export async function dump(url: string) {
  const tables = await runSql(
    url,
    url.startsWith('postgres')
      ? "select tablename as name from pg_tables where schemaname = 'public'"
      : "select name from sqlite_schema where type = 'table'",
  )
  return JSON.stringify(await Promise.all(tables.map(({ name }) => runSql(url, `select * from ${name}`))))
}

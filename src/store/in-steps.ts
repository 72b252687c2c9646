// Work that grows with the data goes in short transactions, so that none times out and sign-ins get in between.
import { setTimeout } from 'node:timers/promises'
import { type Expression, sql as raw, type SqlBool } from 'kysely'
import { compile, compileRaw, type Database, type Transaction } from './database.ts'
import type { Tables } from './tables.ts'

export interface Rows {
  table: keyof Tables
  /** The primary key, where it is not `id`. */
  key?: string
  /** It is tested once, with no lock held, so a row that meets it must go on doing so until it is changed. */
  where: Expression<SqlBool>
}

/** Changes `these` rows so that they no longer meet the condition, and gives how many it changed. */
type Change = (transaction: Transaction, these: Expression<SqlBool>) => Promise<number> | number

export const STEP = 500
// Each search passes over the rows that are done already, so one search feeds many steps.
const KEYS_AT_ONCE = 40 * STEP
// Another process that waits for SQLite's write lock asks for it every 2 ms.
export const PAUSE_MS = 3

/** Resolves to the number of rows changed. */
export function changeInSteps(database: Database, rows: Rows, change: Change): Promise<number> {
  return changeAllBut(0, database, rows, change)
}

/** Stops once the rest fit in one step, for a caller that ends with a transaction of its own. Of a few rows it changes none. */
export function changeBulkInSteps(database: Database, rows: Rows, change: Change): Promise<number> {
  return changeAllBut(STEP, database, rows, change)
}

export function deleteInSteps(database: Database, rows: Rows): Promise<number> {
  return changeInSteps(database, rows, (transaction, these) =>
    transaction.run(compile(database.sql.deleteFrom(rows.table).where(these))),
  )
}

async function changeAllBut(spared: number, database: Database, rows: Rows, change: Change): Promise<number> {
  const { sql, all, write, among } = database
  const { table, key = 'id', where } = rows
  const search = raw<{ key: string | number }>`select ${raw.ref(key)} as key from ${raw.table(table)}
    where ${where} limit ${KEYS_AT_ONCE}`
  let changed = 0
  for (;;) {
    const keys = (await all(compileRaw(sql, search))).map((row) => row.key)
    if (keys.length <= spared) return changed
    for (let start = 0; start < keys.length; start += STEP) {
      if (start > 0) await setTimeout(PAUSE_MS)
      const these = among(key, keys.slice(start, start + STEP))
      changed += await write(async (transaction) => change(transaction, these))
    }
    if (keys.length <= STEP) return changed
  }
}

// Copies a SQLite database into PostgreSQL. The source is only read, and the target is written in one transaction.
import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { isDeepStrictEqual } from 'node:util'
import { sql as raw } from 'kysely'
import { AuthError } from '../errors.ts'
import { compileRaw, createSql, type Driver, insertMany, type Reader, type Transaction } from './database.ts'
import { applyMigrations, migrate, readFormat } from './migrate.ts'
import { postgresDriver } from './postgres/driver.ts'
import { toStoreError } from './sql-store.ts'
import { backUp } from './sqlite/connection.ts'
import { sqliteDriver } from './sqlite/driver.ts'
import { openSqlite } from './sqlite/library.ts'
import type { Tables } from './tables.ts'

type Table = Exclude<keyof Tables, 'walletgate_migrations'>
type Row = Record<string, unknown>
type OnProgress = (table: string, rows: number) => void

export interface CopyReport {
  rows: number
  /** Whether something wrote to the source after its snapshot was taken. */
  hasSourceChanged: boolean
}

/** Each table's primary key. A table comes after those that it refers to. */
const KEYS: Record<Table, string[]> = {
  walletgate_users: ['id'],
  walletgate_accounts: ['userId', 'position'],
  walletgate_invited_users: ['userId'],
  walletgate_granted_roles: ['userId', 'role'],
  walletgate_holdings: ['userId'],
  walletgate_held_roles: ['userId', 'role'],
  walletgate_role_tallies: ['userId', 'role'],
  walletgate_passes: ['id'],
  walletgate_policy: ['id'],
  walletgate_bans: ['accountHash'],
  walletgate_proofs: ['id'],
  walletgate_sessions: ['id'],
  walletgate_tickets: ['ticketHash'],
  walletgate_attempts: ['nonce'],
  walletgate_handoffs: ['id'],
  walletgate_keys: ['id'],
  walletgate_admin_keys: ['id'],
  walletgate_rules: ['version'],
  walletgate_clients: ['id'],
  walletgate_removed_clients: ['id'],
  walletgate_consents: ['userId', 'clientId'],
  walletgate_logins: ['id'],
  walletgate_artifacts: ['idHash'],
  walletgate_discord_accounts: ['id'],
  walletgate_discord_updates: ['accountId'],
  walletgate_discord_mappings: ['guildId'],
  walletgate_audit: ['id'],
  walletgate_outbox: ['id'],
}
const TABLES = Object.keys(KEYS) as Table[]
const NUMBERED: Table[] = ['walletgate_audit', 'walletgate_outbox']
const BATCH = 1000

export async function copyToPostgres(path: string, url: string, onProgress: OnProgress): Promise<CopyReport> {
  const source = await openSqlite(path, { readonly: true })
  const readVersion = (): unknown => source.pragma('data_version', { simple: true })
  const folder = mkdtempSync(join(tmpdir(), 'walletgate-copy-'))
  try {
    // A snapshot holds still, and can be migrated where the source must not be.
    const [version, snapshot] = [readVersion(), join(folder, 'snapshot.db')]
    await backUp(source, snapshot)
    const rows = await copy(sqliteDriver(snapshot), postgresDriver(url), onProgress)
    return { rows, hasSourceChanged: readVersion() !== version }
  } finally {
    source.close()
    rmSync(folder, { recursive: true })
  }
}

async function copy(from: Driver, to: Driver, onProgress: OnProgress): Promise<number> {
  const [source, target] = [await from.connect(), await to.connect()]
  const sql = createSql(to)

  async function fill(transaction: Transaction, table: Table): Promise<number> {
    const [readSource, readTarget] = [pageReader(source, from, table), pageReader(transaction, to, table)]
    let count = 0
    for (let rows = await readSource(); rows.length > 0; rows = await readSource()) {
      insertMany({ sql, ...to.idioms }, transaction, table, rows)
      if (!isDeepStrictEqual(await readTarget(), rows)) {
        throw new AuthError(
          'STORE_UNAVAILABLE',
          `${table} reads back differently from PostgreSQL, so nothing was copied.`,
        )
      }
      count += rows.length
      onProgress(table, count)
    }
    return count
  }

  async function fillAll(transaction: Transaction, format: number): Promise<number> {
    await applyMigrations(transaction, sql, to, format)
    transaction.send(raw`lock table ${raw.join(TABLES.map(raw.table))}`.compile(sql))
    for (const table of TABLES) {
      if ((await pageReader(transaction, to, table)()).length === 0) continue
      throw new AuthError('BAD_REQUEST', `The PostgreSQL database is not empty: ${table} has rows. Nothing was copied.`)
    }
    let count = 0
    for (const table of TABLES) count += await fill(transaction, table)
    for (const table of NUMBERED) {
      transaction.send(
        raw`select setval(pg_get_serial_sequence(${table}, 'id'), max(id)) from ${raw.table(table)}`.compile(sql),
      )
    }
    if (to.idioms.analyze) transaction.send(compileRaw(sql, to.idioms.analyze))
    return count
  }

  try {
    await migrate(source, createSql(from), from)
    const format = await readFormat(target, sql, to)
    return await target.write((transaction) => fillAll(transaction, format), { isLong: true })
  } catch (error) {
    throw toStoreError(to, error)
  } finally {
    await Promise.all([source.close(), target.close()])
  }
}

/** Gives the table's next rows at each call, in the order of their keys. */
function pageReader(reader: Reader, driver: Driver, table: Table): () => Promise<Row[]> {
  const [sql, key] = [createSql(driver), raw.join(KEYS[table].map(raw.ref))]
  let last: Row | undefined
  return async () => {
    const after = last ? raw`where (${key}) > (${raw.join(KEYS[table].map((column) => last?.[column]))})` : raw``
    const rows = await reader.all(
      compileRaw(sql, raw<Row>`select * from ${raw.table(table)} ${after} order by ${key} limit ${BATCH}`),
    )
    last = rows.at(-1)
    return rows
  }
}

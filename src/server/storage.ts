import { existsSync, linkSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { dirname, resolve } from 'node:path'
import { misconfigured } from '../engine/core/config.ts'
import type { Inspection, Store } from '../engine/core/store/store.ts'
import { AuthError, printable } from '../errors.ts'
import type { CopyReport } from '../store/copy.ts'
import { checkPostgresUrl } from '../store/location.ts'
import { sqliteStore } from '../store/sqlite/index.ts'
import { randomSecret } from '../util/random.ts'
import type { DatabaseLocation } from './settings/connections.ts'
import { refuseWithoutSecret, type Settings } from './settings/settings.ts'

export async function createStore(database: DatabaseLocation): Promise<Store> {
  if ('sqlitePath' in database) return sqliteStore(database.sqlitePath)
  return (await import('../store/postgres/index.ts')).postgresStore(database.postgresUrl)
}

/** `JWT_SECRET`, or in development on SQLite one that is made once and kept beside the database. */
export function loadSecret(settings: Settings): string {
  if (settings.secret) return settings.secret
  refuseWithoutSecret(settings)
  const path = `${(settings.database as { sqlitePath: string }).sqlitePath}.secret`
  if (!existsSync(path)) writeSecret(path)
  const stored = readFileSync(path, 'utf8').trim()
  if (stored.length < 32)
    throw misconfigured(path, 'must hold 32 or more characters. Delete it to have a new secret made')
  return stored
}

// Linked into place, so that of two processes starting together both read the same, whole secret.
function writeSecret(path: string): void {
  const draft = `${path}.${process.pid}`
  mkdirSync(dirname(path), { recursive: true, mode: 0o700 })
  writeFileSync(draft, `${randomSecret()}\n`, { mode: 0o600, flush: true })
  try {
    linkSync(draft, path)
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EEXIST') throw error
  } finally {
    rmSync(draft)
  }
}

export function describeDatabase(database: DatabaseLocation): string {
  return 'sqlitePath' in database ? `SQLite at ${printable(resolve(database.sqlitePath))}` : 'PostgreSQL'
}

export function describeExposure({ exposedTo }: Inspection): string | undefined {
  if (exposedTo.length === 0) return undefined
  const cure = 'Run `walletgate migrate` as the owner of the tables, and revoke any grant on them to PUBLIC.'
  return `The database's web API can reach Walletgate's tables as ${exposedTo.join(', ')}, and so sign in as anyone. ${cure}`
}

export async function copyDatabase(
  from: DatabaseLocation,
  url: string,
  onProgress: (table: string, rows: number) => void,
): Promise<CopyReport> {
  if (!('sqlitePath' in from)) throw misconfigured('DATABASE_URL', 'must name the SQLite database to copy from')
  if (!existsSync(from.sqlitePath)) throw noDatabase(from)
  const rule = checkPostgresUrl(url)
  if (rule) throw misconfigured('copy', rule)
  return (await import('../store/copy.ts')).copyToPostgres(from.sqlitePath, url, onProgress)
}

export function noDatabase(database: DatabaseLocation): AuthError {
  const cure = 'Check DATABASE_URL and the working folder, or make one with `walletgate migrate`.'
  return new AuthError('NOT_FOUND', `There is no database yet in ${describeDatabase(database)}. ${cure}`)
}

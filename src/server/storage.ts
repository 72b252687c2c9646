import { existsSync, linkSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { dirname } from 'node:path'
import { misconfigured } from '../engine/core/config.ts'
import type { Store } from '../engine/core/store/store.ts'
import { createNonce } from '../message/nonce.ts'
import { sqliteStore } from '../store/sqlite.ts'
import type { DatabaseLocation, Settings } from './settings.ts'

export async function createStore(database: DatabaseLocation): Promise<Store> {
  if ('sqlitePath' in database) return sqliteStore(database.sqlitePath)
  return (await import('../store/postgres.ts')).postgresStore(database.postgresUrl)
}

/** `JWT_SECRET`, or in development on SQLite one that is made once and kept beside the database. */
export function loadSecret({ secret, isProduction, database }: Settings): string {
  if (secret) return secret
  if (isProduction || !('sqlitePath' in database)) {
    const when = isProduction ? 'in production' : 'with PostgreSQL'
    throw misconfigured('JWT_SECRET', `is required ${when}: 32 or more characters, as from \`openssl rand -hex 32\``)
  }
  const path = `${database.sqlitePath}.secret`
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
  writeFileSync(draft, `${createNonce()}${createNonce()}\n`, { mode: 0o600, flush: true })
  try {
    linkSync(draft, path)
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EEXIST') throw error
  } finally {
    rmSync(draft)
  }
}

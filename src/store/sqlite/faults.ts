// What stops SQLite from working at all, and the cure for each.
import { readFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import type Sqlite from 'better-sqlite3'
import { AuthError } from '../../errors.ts'
import type { DriverError } from '../database.ts'

const REBUILD = 'Run `npm rebuild better-sqlite3` with scripts allowed, or with pnpm `pnpm approve-builds`.'

export async function loadAddon(): Promise<typeof Sqlite> {
  // On Node 20 that version ends the process with a segfault, so it must not be loaded at all.
  if (process.versions.node.startsWith('20.') && readInstalledMajor() >= 13) {
    const cure = 'Install better-sqlite3@12 (with pnpm, as an override), or use Node 22 or later.'
    throw new AuthError('STORE_UNAVAILABLE', `better-sqlite3 13 does not run on Node 20. ${cure}`)
  }
  const addon = await import('better-sqlite3').catch((cause: unknown) => {
    throw new AuthError('STORE_UNAVAILABLE', 'SQLite needs a package: run `npm install better-sqlite3`.', { cause })
  })
  return addon.default
}

function readInstalledMajor(): number {
  try {
    const entry = createRequire(import.meta.url).resolve('better-sqlite3')
    const manifest = entry.replace(/lib.index\.js$/, 'package.json')
    return Number.parseInt(JSON.parse(readFileSync(manifest, 'utf8')).version, 10)
  } catch {
    // As inside an app's bundle.
    return 0
  }
}

export function explain({ code = '', message = '' }: DriverError): string | undefined {
  if (/locate the bindings file|better_sqlite3\.node/.test(message) || code === 'ERR_DLOPEN_FAILED') {
    return `SQLite's addon is not built for this version of Node. ${REBUILD}`
  }
  if (/^SQLITE_(?:NOTADB|CORRUPT)/.test(code))
    return 'The file is not a sound SQLite database. Check its path, or restore a backup.'
  if (/^(?:SQLITE_(?:CANTOPEN|READONLY)|EACCES|EPERM|EROFS|ENOTDIR|EEXIST)/.test(code)) {
    return "The SQLite file cannot be written. The server's user needs the right to write to it and to its folder."
  }
  return undefined
}

// What stops SQLite from working at all, and the cure for each.
import type { DriverError } from '../database.ts'

const REBUILD =
  'Run `npm rebuild better-sqlite3` with scripts allowed, or with pnpm `pnpm approve-builds`. Node 22.16 and later need no addon.'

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

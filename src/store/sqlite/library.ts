// SQLite comes from the better-sqlite3 addon or, where that cannot load, from the runtime's own node:sqlite.
import { readFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { AuthError } from '../../errors.ts'
import { loadBuiltIn } from './built-in.ts'
import type { Library, Sqlite } from './types.ts'

let loaded: Library | undefined

export async function openSqlite(path: string, options?: { readonly: true }): Promise<Sqlite> {
  // A process keeps to one library, since two would drop each other's locks on a file.
  loaded ??= await loadEither()
  return new loaded(path, options)
}

async function loadEither(): Promise<Library> {
  try {
    return await loadAddon()
  } catch (error) {
    return loadBuiltIn() ?? Promise.reject(error)
  }
}

async function loadAddon(): Promise<Library> {
  // On Node 20 that version ends the process with a segfault, so it must not be loaded at all.
  if (process.versions.node.startsWith('20.') && readInstalledMajor() >= 13) {
    const cure = 'Install better-sqlite3@12 (with pnpm, as an override), or use Node 22 or later.'
    throw new AuthError('STORE_UNAVAILABLE', `better-sqlite3 13 does not run on Node 20. ${cure}`)
  }
  const { default: Addon } = await import('better-sqlite3').catch((cause: unknown) => {
    const cure = 'run `npm install better-sqlite3`, or use Node 22.16 or later, which has its own.'
    throw new AuthError('STORE_UNAVAILABLE', `SQLite needs a package: ${cure}`, { cause })
  })
  // It loads its binary only now.
  new Addon(':memory:').close()
  return Addon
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

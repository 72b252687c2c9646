import { hash, randomUUID } from 'node:crypto'
import { existsSync, mkdirSync, renameSync, rmSync } from 'node:fs'
import { join, resolve } from 'node:path'

// Installing anew empties it.
const CACHE = resolve('node_modules/.cache/walletgate')

/** The path of a file or folder that is slow to make, and the same for each `key`. `make` writes it if no test has yet. */
export function cached(key: string, make: (path: string) => void) {
  const path = join(CACHE, hash('sha256', key))
  if (existsSync(path)) return path
  const partial = join(CACHE, randomUUID())
  mkdirSync(CACHE, { recursive: true })
  try {
    make(partial)
    renameSync(partial, path)
  } catch (error) {
    // Another worker may have been quicker.
    if (!existsSync(path)) throw error
  } finally {
    rmSync(partial, { recursive: true, force: true })
  }
  return path
}

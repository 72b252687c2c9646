import { randomInt } from 'node:crypto'
import { once } from 'node:events'
import { existsSync, mkdtempSync, readFileSync, rmSync } from 'node:fs'
import { createRequire } from 'node:module'
import { createServer } from 'node:net'
import { tmpdir } from 'node:os'
import { delimiter, dirname, join } from 'node:path'
import { afterAll } from 'vitest'

/** Gives back `found`. If there is none, it says how to get it, or in CI fails. */
export function need<T>(found: T, what: string, how: string): T {
  if (found) return found
  if (process.env.CI === 'true') throw new Error(`${what} is missing: ${how}`)
  process.stderr.write(`Skipping tests that need ${what}: ${how}\n`)
  return found
}

export function findProgram(...names: string[]) {
  const folders = [...(process.env.PATH ?? '').split(delimiter), '/usr/sbin']
  return names.flatMap((name) => folders.map((folder) => join(folder, name))).find((path) => existsSync(path))
}

/** The binary itself, since the npm wrapper drops exit codes. */
export function foundry(tool: 'anvil' | 'cast') {
  const name = `@foundry-rs/${tool}-${process.platform}-${process.arch === 'x64' ? 'amd64' : process.arch}`
  return join(dirname(createRequire(import.meta.url).resolve(`${name}/package.json`)), 'bin', tool)
}

export function vectors() {
  const folder = process.env.WALLETGATE_VECTORS
  const how = 'set WALLETGATE_VECTORS to a folder laid out as CONTRIBUTING.md describes'
  const isPresent = Boolean(need(folder && existsSync(folder), 'the public vectors', how))
  const text = (path: string) => (isPresent ? readFileSync(join(folder as string, path), 'utf8') : '')
  const json = (path: string) => JSON.parse(text(path) || '{}')
  return { isPresent, text, json, cases: (path: string) => Object.entries<never>(json(path)) }
}

const cleanups: (() => unknown)[] = []

/** Runs after the file's last test, newest first. */
export function later(cleanup: () => unknown) {
  cleanups.push(cleanup)
}

afterAll(async () => {
  for (const cleanup of cleanups.splice(0).reverse()) await cleanup()
})

export function tempFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'walletgate-'))
  later(() => rmSync(folder, { recursive: true, force: true, maxRetries: 3 }))
  return folder
}

/** From below the range that the system hands out, or another test could be given it before the caller listens. */
export async function freePort(): Promise<number> {
  const port = randomInt(11_000, 32_000)
  const server = createServer()
  try {
    await once(server.listen(port, '127.0.0.1'), 'listening')
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'EADDRINUSE') return freePort()
    throw error
  }
  await once(server.close(), 'close')
  return port
}

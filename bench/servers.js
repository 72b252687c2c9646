import { execFile, spawn } from 'node:child_process'
import { once } from 'node:events'
import { mkdtempSync, openSync, readFileSync, rmSync } from 'node:fs'
import { createServer } from 'node:net'
import { tmpdir } from 'node:os'
import { join, resolve } from 'node:path'
import { setTimeout } from 'node:timers/promises'
import { promisify } from 'node:util'
import { openConnection } from './connection.js'

export const folder = mkdtempSync(join(tmpdir(), 'walletgate-bench-'))
const children = new Set()
const end = (child) => child.kill('SIGCONT') && child.kill()
process.on('exit', () => {
  for (const child of children) end(child)
  rmSync(folder, { recursive: true, force: true, maxRetries: 5 })
})

const kind = (name, script, nonce, verify, session) => ({
  name,
  script: resolve(script),
  paths: { nonce, verify, session },
})
export const WALLETGATE = kind('Walletgate', 'dist/bin/walletgate.js', '/auth/nonce', '/auth/verify', '/auth/session')
export const BETTER_AUTH = kind(
  'better-auth',
  'bench/peers/better-auth.js',
  '/api/auth/siwe/nonce',
  '/api/auth/siwe/verify',
  '/api/auth/get-session',
)
export const EXPRESS = {
  ...kind('Express', 'bench/peers/express.js', '/nonce', '/verify', '/session'),
  hasTables: false,
}

export const EMBEDDED = {
  ...kind('In Express', 'bench/peers/embedded.js', '/auth/nonce', '/auth/verify', '/me'),
  hasTables: false,
}

const envFor = (DATABASE_URL) => ({
  PATH: process.env.PATH,
  NODE_ENV: 'production',
  HOST: '127.0.0.1',
  API_ORIGIN: 'http://localhost',
  AUTH_SIGNUP_ENABLED: 'true',
  RATE_LIMIT: '1000000000/1m',
  JWT_SECRET: 'a secret for the benchmark, 32+ characters',
  DATABASE_URL,
})

export async function runCommand({ script, env }, databaseUrl, ...args) {
  const options = { cwd: folder, env: { ...envFor(databaseUrl), ...env }, maxBuffer: 2 ** 28, timeout: 30 * 60_000 }
  return (await promisify(execFile)('taskset', ['-c', '0,1', process.execPath, script, ...args], options)).stdout
}

let databases = 0

export async function createDatabase(kind, name = kind.name) {
  const path = join(folder, `${name}-${databases++}.db`)
  if (kind.hasTables !== false) await runCommand(kind, path, 'migrate')
  await kind.seed?.(path)
  return path
}

export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1')
  await once(server, 'listening')
  const { port } = server.address()
  await once(server.close(), 'close')
  return port
}

/** Starts a program on the given cores, with its output in a file. */
export function launch(cores, command, { hasChannel = false, ...options } = {}) {
  const log = openSync(join(folder, 'log'), 'a')
  const stdio = ['ignore', log, log, hasChannel ? 'ipc' : 'ignore']
  const child = spawn('taskset', ['-c', cores, ...command], { cwd: folder, stdio, ...options })
  children.add(child)
  const stop = async () => children.delete(child) && end(child) && once(child, 'exit')
  return { child, pid: child.pid, stop }
}

export async function waitUntil(isReady) {
  for (const deadline = Date.now() + 20_000; !(await isReady().catch(() => false)); await setTimeout(2)) {
    if (Date.now() > deadline)
      throw new Error(`A server did not start:\n${readFileSync(join(folder, 'log'), 'utf8').slice(-2000)}`)
  }
}

/** Starts one of the benchmark's own small servers, on the client's core. `count` asks it what it has counted. */
export async function startHelper(name, env) {
  const port = await freePort()
  const { child, stop } = launch('1', [process.execPath, resolve(`bench/peers/${name}.js`)], {
    env: { PATH: process.env.PATH, PORT: port, ...env },
    hasChannel: true,
  })
  await waitUntil(async () => (await openConnection(port)).close())
  async function count(what = 'all') {
    child.send(what)
    return (await once(child, 'message'))[0]
  }
  return { port, stop, count }
}

/** `startMs` runs from the spawn to the first answer of the session route. */
export async function startServer(kind, databaseUrl, cores = '0') {
  const port = await freePort()
  const startedAt = performance.now()
  // NODE_ARGS can ask for a profile.
  const command = [process.execPath, ...(process.env.NODE_ARGS?.split(' ') ?? []), kind.script, 'serve']
  const { pid, stop } = launch(cores, command, { env: { ...envFor(databaseUrl), ...kind.env, PORT: port } })
  await waitUntil(async () => {
    const connection = await openConnection(port)
    return /^HTTP\/1.1 (?:200|401)/.test((await connection.send(kind.paths.session).finally(connection.close)).head)
  })
  const megabytes = () => /VmRSS:\s+(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))[1] / 1024
  return {
    ...kind,
    databaseUrl,
    pause: () => process.kill(pid, 'SIGSTOP'),
    resume: () => process.kill(pid, 'SIGCONT'),
    ports: [port],
    signIns: 0,
    sessions: [],
    startMs: performance.now() - startedAt,
    megabytes,
    stop,
  }
}

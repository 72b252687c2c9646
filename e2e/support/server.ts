// The built command, as users run it.
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { delimiter } from 'node:path'
import { fileURLToPath } from 'node:url'
import { later, tempFolder } from './needs.ts'
import { visitor } from './visitor.ts'

export const BIN = fileURLToPath(new URL('../../dist/bin/walletgate.js', import.meta.url))

/** Starts a program with only the given variables, and ends it after the file's tests. */
export function launch(command: string, args: string[], { env = {}, ...options }: Record<string, unknown> = {}) {
  const child = spawn(command, args, { env: { PATH: process.env.PATH, ...env }, ...options })
  const output = { stdout: '', stderr: '' }
  for (const name of ['stdout', 'stderr']) {
    child[name].setEncoding('utf8').on('data', (chunk) => {
      output[name] += chunk
    })
  }
  const exited = once(child, 'close').then(([status]) => status)
  const stop = (signal = 'SIGTERM') => {
    if (child.exitCode === null && child.signalCode === null) {
      if (options.detached) process.kill(-child.pid, signal)
      else child.kill(signal)
    }
    return exited
  }
  later(() => stop())
  async function waitFor(pattern: RegExp, timeoutMs = 60_000) {
    for (const deadline = Date.now() + timeoutMs; ; await new Promise((resolve) => setTimeout(resolve, 10))) {
      const match = pattern.exec(output.stdout + output.stderr)
      if (match) return match
      if (child.exitCode !== null || Date.now() > deadline) {
        throw new Error(`${command} never printed ${pattern}:\n${output.stdout}${output.stderr}`)
      }
    }
  }
  return { child, output, exited, stop, waitFor }
}

export async function run(command: string, args: string[], { input = '', ...options }: Record<string, unknown> = {}) {
  const { child, output, exited } = launch(command, args, options)
  child.stdin.on('error', () => {}).end(input)
  return { status: await exited, ...output }
}

export function walletgate(args: string[], options: Record<string, unknown> = {}) {
  return run(process.execPath, [BIN, ...args], { cwd: tempFolder(), ...options })
}

export async function startServer(env: Record<string, string> = {}, { cwd = tempFolder(), bin = BIN } = {}) {
  const running = launch(process.execPath, [bin, 'serve'], { cwd, env: { PORT: '0', ...env } })
  const [, origin, port] = await running.waitFor(/"url":"(https?:\/\/[^"/]+)[^"]*","port":(\d+)/)
  const url = `http://127.0.0.1:${port}`
  const site = { origin, fetch: (request: Request) => fetch(new Request(request.url.replace(origin, url), request)) }
  return {
    ...running,
    cwd,
    url,
    port,
    origin,
    site,
    visitor: (headers?) => visitor(site, headers),
    command: (...args: string[]) => walletgate(args, { cwd, env }),
  }
}

export const INSTALL_MS = 600_000

/** The variables of a user's shell: ours, less those that npm and the test runner added. */
export function userEnv(extra = {}) {
  const own = Object.entries(process.env).filter(
    ([name]) => !/^(npm_(?!config_(registry|cache)$)|VITEST|NODE_ENV|MODE$|BASE_URL)/.test(name),
  )
  const PATH = process.env.PATH.split(delimiter)
    .filter((folder) => !folder.endsWith('node_modules/.bin'))
    .join(delimiter)
  return { ...Object.fromEntries(own), PATH, DO_NOT_TRACK: '1', NEXT_TELEMETRY_DISABLED: '1', ...extra }
}

/** Gives what a script prints, and throws if it fails. */
export async function shell(script: string, cwd: string, env = {}) {
  const { status, stdout, stderr } = await run('sh', ['-ec', script], { cwd, env: userEnv(env) })
  if (status !== 0) throw new Error(`${script} exited with ${status}:\n${stdout}${stderr}`)
  return stdout + stderr
}

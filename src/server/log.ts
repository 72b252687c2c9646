import { destination, type Logger, pino } from 'pino'
import { AuthError, printable } from '../errors.ts'

export type Log = Logger

const FLUSH_MS = 100
const MAX_UNWRITTEN_BYTES = 8 * 1024 * 1024

/** JSON lines, or readable ones on a terminal. */
export async function createLog(isDebug: boolean): Promise<Log> {
  const options = { level: isDebug ? 'debug' : 'info', base: null }
  if (process.stdout.isTTY) {
    const { default: pretty } = await import('pino-pretty')
    return pino(options, pretty({ singleLine: true, sync: true, translateTime: 'SYS:HH:MM:ss' }))
  }
  // Batched, since a system call for each line would cost as much as a session check.
  const stream = destination({ sync: true, minLength: 8192, maxLength: MAX_UNWRITTEN_BYTES })
  // A log that cannot be written, as on a full disk, loses lines and does not stop the server.
  stream.on('error', () => {})
  setInterval(() => stream.flush(), FLUSH_MS).unref()
  process.once('exit', () => stream.flush())
  return pino({ ...options, formatters: { level: (level) => ({ level }) } }, stream)
}

/** An error's words and its cause's. Its other properties are left out, since drivers put queries' values there. */
export function describeError(error: unknown): string {
  if (!(error instanceof Error)) return printable(String(error))
  const words = error.message || String((error as NodeJS.ErrnoException).code ?? error.name)
  const cause = error instanceof AuthError && error.cause ? ` (${describeError(error.cause)})` : ''
  return printable(words) + cause
}

export function logError(log: Log, error: unknown): void {
  const details = error instanceof AuthError ? { code: error.code } : { stack: (error as Error | undefined)?.stack }
  log.error(details, describeError(error))
}

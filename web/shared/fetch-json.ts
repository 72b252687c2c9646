import { clientError } from '../../src/client/errors.ts'

const TIMEOUT_MS = 30_000

/** For the pages' own routes, which are not among the client's. It rejects with a `ClientError`, as the client does. */
export async function fetchJson<Reply>(url: string, init?: RequestInit): Promise<Reply> {
  const timeout = new AbortController()
  const timer = setTimeout(() => timeout.abort(), TIMEOUT_MS)
  const response = await fetch(url, { ...init, signal: timeout.signal }).catch(() => undefined)
  const reply = await response?.json().catch(() => undefined)
  clearTimeout(timer)
  if (response?.ok && reply) return reply
  throw reply?.error?.message
    ? clientError(reply.error.code, reply.error.message, { status: response?.status })
    : clientError('NETWORK_ERROR', 'The server cannot be reached. Check your connection, and try again.')
}

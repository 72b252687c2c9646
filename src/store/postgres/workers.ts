import { AuthError } from '../../errors.ts'

const CURE =
  'On Cloudflare Workers a connection belongs to the request that opened it. Call createAuth and postgresStore inside ' +
  'the fetch handler, so that each request has its own engine.'

/** Gives a check that throws in any later request on Cloudflare Workers, where using this one's sockets would hang. */
export function tieToRequest(): () => void {
  // A signal is tied to its request too, and says so at once. Other runtimes have no such rule.
  const { signal } = new AbortController()
  return () => {
    try {
      signal.throwIfAborted()
    } catch (cause) {
      throw new AuthError('STORE_UNAVAILABLE', CURE, { cause })
    }
  }
}

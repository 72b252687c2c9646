// The origins from which an API token may be used.
import { AuthError, quote } from '../../errors.ts'
import { parseOrigin } from '../../message/origin.ts'

/** Gives `*`, or origins and `https://*.app.example` patterns, as browsers spell them and comma-separated. */
export function readTokenOrigins(given: string | string[]): string {
  const entries = [given].flat().flatMap((list) => list.split(',').map((entry) => entry.trim()))
  if (entries.length === 1 && entries[0] === '*') return '*'
  if (entries.length === 0) entries.push('')
  return entries
    .map((entry) => {
      const plain = entry.replace('://*.', '://')
      const origin = parseOrigin(plain)
      if (!origin) {
        const forms = '* alone, or origins such as https://app.example and https://*.app.example'
        throw new AuthError('BAD_REQUEST', `allowedOrigins must be ${forms}, not ${quote(entry)}.`)
      }
      return plain === entry ? origin : origin.replace('://', '://*.')
    })
    .join(',')
}

export function checkTokenOrigin(allowed: string | null, origin: string | undefined): void {
  if (allowed === null || allowed === '*') return
  if (origin === undefined) {
    throw new AuthError(
      'ORIGIN_HEADER_MISSING',
      'This token is limited to certain origins, so it needs an Origin header.',
    )
  }
  if (parseOrigin(origin) !== origin || !allowed.split(',').some((pattern) => matches(pattern, origin))) {
    throw new AuthError('ORIGIN_FORBIDDEN', `This token may not be used from ${quote(origin)}.`)
  }
}

function matches(pattern: string, origin: string): boolean {
  const [start = '', end] = pattern.split('*')
  if (end === undefined) return pattern === origin
  return origin.startsWith(start) && origin.endsWith(end) && origin.length > start.length + end.length
}

import type { Config } from '../engine/core/config.ts'
import { DAY_MS, HOUR_MS } from '../util/duration.ts'

/** Our values are URL-safe, so they need no encoding. `set` and `clear` give `Set-Cookie` values. */
export interface Cookies {
  session: {
    readonly name: string
    read(header: string | null): string[]
    set(value: string): string
    clear(): string
  }
  attempt: {
    read(header: string | null): string[]
    /** Renews the cookie with this value, or sets it for the first time. */
    set(header: string | null, value: string): string[]
  }
}

// Each session cookie costs a look-up, and each attempt cookie a hash.
const MAX_SESSION_COOKIES = 5
const MAX_ATTEMPT_COOKIES = 20
// It outlives the longest attempt, and is renewed with each.
const ATTEMPT_COOKIE_MS = DAY_MS + HOUR_MS

export function createCookies({ apiOrigin, cookieDomain, jwtExpirationPeriod }: Config): Cookies {
  const isSecure = apiOrigin.startsWith('https:')
  // The prefix stops a subdomain, or plain http, from planting a cookie of this name.
  const nameOf = (base: string, domain?: string): string => (isSecure ? (domain ? '__Secure-' : '__Host-') : '') + base
  const write = (name: string, value: string, lifeMs: number, domain?: string): string =>
    `${name}=${value}; Max-Age=${Math.ceil(lifeMs / 1000)}; Path=/; HttpOnly; SameSite=Lax` +
    `${isSecure ? '; Secure' : ''}${domain ? `; Domain=${domain}` : ''}`

  const session = nameOf('walletgate.session', cookieDomain)
  const attempt = nameOf('walletgate.attempt')
  const attemptPair = new RegExp(
    `(?:^|[; ])(${attempt.replace('.', '\\.')}(?:\\.[\\da-f]{8})?)=([\\da-f]{32})(?=;|$)`,
    'g',
  )
  const findAttempts = (header: string | null): RegExpExecArray[] => (header ? [...header.matchAll(attemptPair)] : [])

  return {
    session: {
      name: session,
      // Browsers send the newest last.
      read: (header) => readCookies(header, session).slice(-MAX_SESSION_COOKIES),
      set: (value) => write(session, value, jwtExpirationPeriod, cookieDomain),
      clear: () => write(session, '', 0, cookieDomain),
    },
    attempt: {
      read: (header) =>
        [...new Set(findAttempts(header).map(([, , value]) => value as string))].slice(-MAX_ATTEMPT_COOKIES),
      set(header, value) {
        const found = findAttempts(header)
        const renewed = write(attempt, value, ATTEMPT_COOKIE_MS)
        // Two first requests that leave together overwrite each other's cookie, so each also gets a name of its own.
        if (found.length === 0) return [renewed, write(`${attempt}.${value.slice(0, 8)}`, value, ATTEMPT_COOKIE_MS)]
        const surplus = found.filter(([, name]) => name !== attempt).slice(0, -MAX_ATTEMPT_COOKIES)
        return [renewed, ...surplus.map(([, name]) => write(name as string, '', 0))]
      },
    },
  }
}

/** The values of the cookies of that name, as they were sent. */
export function readCookies(header: string | null, name: string): string[] {
  const values: string[] = []
  for (const pair of header?.split(/; */) ?? []) {
    if (pair.startsWith(name) && pair[name.length] === '=' && pair.length > name.length + 1)
      values.push(pair.slice(name.length + 1))
  }
  return values
}

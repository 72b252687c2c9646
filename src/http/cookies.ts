import type { Config } from '../engine/core/config.ts'
import { DAY_MS, HOUR_MS } from '../util/duration.ts'

export interface Cookie {
  readonly name: string
  read(header: string | null): string | undefined
  /** The `Set-Cookie` value. Ours are URL-safe, so they need no encoding. */
  set(value: string): string
  clear(): string
}

export interface Cookies {
  session: Cookie
  attempt: Cookie
}

export function createCookies({ apiOrigin, cookieDomain, jwtExpirationPeriod }: Config): Cookies {
  const isSecure = apiOrigin.startsWith('https:')

  function createCookie(baseName: string, lifeMs: number, domain?: string): Cookie {
    // The prefix stops a subdomain, or plain http, from planting a cookie of this name.
    const name = (isSecure ? (domain ? '__Secure-' : '__Host-') : '') + baseName
    const attributes = `Path=/; HttpOnly; SameSite=Lax${isSecure ? '; Secure' : ''}${domain ? `; Domain=${domain}` : ''}`
    return {
      name,
      read: (header) => readCookie(header, name),
      set: (value) => `${name}=${value}; Max-Age=${Math.ceil(lifeMs / 1000)}; ${attributes}`,
      clear: () => `${name}=; Max-Age=0; ${attributes}`,
    }
  }

  return {
    session: createCookie('walletgate.session', jwtExpirationPeriod, cookieDomain),
    // It outlives the longest attempt, and is renewed with each.
    attempt: createCookie('walletgate.attempt', DAY_MS + HOUR_MS),
  }
}

/** The first cookie of that name, as it was sent. */
export function readCookie(header: string | null, name: string): string | undefined {
  const pair = header?.split(/; */).find((candidate) => candidate.startsWith(name) && candidate[name.length] === '=')
  return pair?.slice(name.length + 1) || undefined
}

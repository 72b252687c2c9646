import { AuthError, quote } from '../../errors.ts'
import type { Engine } from './engine.ts'

/** What the engine knows of whoever is asking. */
export interface Caller {
  /** The `Origin` header. */
  origin?: string | undefined
  /** Whether `Sec-Fetch-Site` shows that another origin's page sent the request. */
  isFromAnotherOrigin?: boolean
  changesState?: boolean
  bearerToken?: string | undefined
  /** A browser can hold session cookies of one name for a wider and a narrower domain. */
  cookieTokens?: readonly string[]
  userAgent?: string | undefined
  clientAddress?: string | undefined
  /** Counts against the caller's rate limit, and throws `RATE_LIMITED` beyond it. */
  charge?(): Promise<void> | void
}

/** A request with no `Origin` is curl or another server, unless the browser says otherwise. */
export function checkOrigin(
  { config }: Engine,
  { origin, isFromAnotherOrigin }: Caller,
  mode: 'cookie' | 'bearer' = 'cookie',
): void {
  if (origin === undefined ? !isFromAnotherOrigin : config.origins.includes(origin)) return
  if (config.appOrigins.includes(origin as string)) {
    if (mode === 'bearer') return
    throw new AuthError('ORIGIN_FORBIDDEN', `${origin} is an app's origin, which gets no cookies. Use bearer mode.`)
  }
  const sender = origin === undefined ? 'another origin' : quote(origin)
  throw new AuthError(
    'ORIGIN_FORBIDDEN',
    `This request came from ${sender}, which is not one of the allowed origins. They are set by ALLOWED_ORIGINS, or by the origins option of createAuth.`,
  )
}

/** For what not even a script in one of the allowed apps may do with a visitor's cookie, nor read. */
export function checkOwnOrigin({ config: { apiOrigin } }: Engine, { origin, isFromAnotherOrigin }: Caller): void {
  if (
    origin === undefined
      ? !isFromAnotherOrigin
      : [origin, origin.replace('//127.0.0.1', '//localhost')].includes(apiOrigin)
  )
    return
  throw new AuthError('ORIGIN_FORBIDDEN', `This takes a cookie only from the pages of ${apiOrigin}.`)
}

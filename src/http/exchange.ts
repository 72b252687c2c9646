import type { Caller } from '../engine/core/caller.ts'
import type { HttpContext } from './context.ts'
import { toClientKey } from './rate-limit.ts'

export interface RequestContext {
  /** The client's IP address. Without it there is no per-client rate limit. */
  clientAddress?: string | undefined
}

/** One request on its way to a reply. */
export interface Exchange extends RequestContext {
  readonly request: Request
  /** The reply's headers, kept as a plain object because `Headers` is slow. */
  readonly headers: Record<string, string>
  /** The reply's `Set-Cookie` values. */
  readonly cookies: string[]
  /** A quicker way to send several of those than through a `Response`, where the host has one. */
  sendCookies?(cookies: string[]): void
  /** The pattern that matched, and the code of any refusal: what logs and metrics may know of a request. */
  route?: string
  code?: string
}

export function createExchange(request: Request, clientAddress: string | undefined): Exchange {
  return {
    request,
    clientAddress,
    cookies: [],
    headers: { 'cache-control': 'no-store', 'x-content-type-options': 'nosniff' },
  }
}

export function readCaller(
  { engine, cookies, limiter }: HttpContext,
  { request, clientAddress }: RequestContext & { request: Pick<Request, 'headers' | 'method'> },
): Caller {
  const { headers, method } = request
  const sent = headers.get('origin') ?? undefined
  const site = sent === undefined || sent === 'null' ? headers.get('sec-fetch-site') : null
  // Under `Referrer-Policy: no-referrer` a page's own forms say `null`. So do sandboxed frames, but not as same-origin.
  const origin = site === 'same-origin' ? undefined : sent
  return {
    origin,
    isFromAnotherOrigin: site !== null && site !== 'same-origin' && site !== 'none',
    // A WebSocket opens with a GET, and CORS does not cover what follows.
    changesState: isUnsafeMethod(method) || (origin !== undefined && headers.has('sec-websocket-key')),
    bearerToken: readBearerToken(headers.get('authorization')),
    cookieTokens: engine.config.appOrigins.includes(origin as string)
      ? undefined
      : cookies.session.read(headers.get('cookie')),
    userAgent: headers.get('user-agent') ?? undefined,
    clientAddress,
    charge: limiter && clientAddress ? () => limiter.charge(toClientKey(clientAddress)) : undefined,
  }
}

export function isUnsafeMethod(method: string): boolean {
  return method !== 'GET' && method !== 'HEAD' && method !== 'OPTIONS'
}

export function readBearerToken(authorization: string | null): string | undefined {
  return authorization && /^bearer(?: |$)/i.test(authorization) ? authorization.slice(7).trim() : undefined
}

export function reply(exchange: Exchange, contentType: string, body: BodyInit | null, status = 200): Response {
  exchange.headers['content-type'] = contentType
  const { headers, cookies } = exchange
  if (cookies.length === 1) headers['set-cookie'] = cookies[0] as string
  else if (cookies.length > 1) exchange.sendCookies?.(cookies)
  if (cookies.length <= 1 || exchange.sendCookies) return new Response(body, { status, headers })
  const lines = cookies.map((cookie): [string, string] => ['set-cookie', cookie])
  return new Response(body, { status, headers: [...Object.entries(headers), ...lines] })
}

export function replyJson(exchange: Exchange, body: unknown, status = 200): Response {
  return reply(exchange, 'application/json', JSON.stringify(body), status)
}

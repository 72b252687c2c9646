import { randomUUID } from 'node:crypto'
import type { IncomingMessage, RequestListener } from 'node:http'
import { getRequestListener, type HttpBindings } from '@hono/node-server'
import { forwardedAddress } from '../http/client-address.ts'
import type { HttpContext } from '../http/context.ts'
import { createExchange } from '../http/exchange.ts'
import { createRouter } from '../http/router.ts'
import type { Log } from './log.ts'
import type { Metrics } from './metrics.ts'
import { serverRoutes } from './routes.ts'
import type { Settings } from './settings/settings.ts'

interface ListenerOptions {
  settings: Settings
  log: Log
  metrics: Metrics | undefined
  isStopping(): boolean
}

/** Wraps the routes in what the process adds to every request: a client address, an id, headers, a log line. */
export function createListener(
  http: HttpContext,
  { settings, log, metrics, isStopping }: ListenerOptions,
): RequestListener {
  const route = createRouter(http, serverRoutes(http, settings))
  const isHttps = http.engine.config.apiOrigin.startsWith('https:')
  let hasWarned = false

  function findClient({ headers, socket }: IncomingMessage): string {
    const forwardedFor = headers['x-forwarded-for']?.toString() ?? null
    if (settings.trustProxy === 0 && !hasWarned && (forwardedFor || headers.forwarded || headers['x-real-ip'])) {
      hasWarned = true
      log.warn(
        "A request has forwarding headers, but TRUST_PROXY is 0, so all of that proxy's clients share one rate limit.",
      )
    }
    // A socket that has already closed has no address, and must still be counted.
    return forwardedAddress(forwardedFor, settings.trustProxy) ?? socket.remoteAddress ?? 'unknown'
  }

  async function respond(request: Request, { incoming, outgoing }: HttpBindings): Promise<Response> {
    const startedAt = performance.now()
    const client = findClient(incoming)
    const exchange = createExchange(request, client)
    exchange.sendCookies = (cookies) => outgoing.setHeader('set-cookie', cookies)
    const { headers } = exchange
    const givenId = incoming.headers['x-request-id']
    const requestId = typeof givenId === 'string' && /^[\w.-]{1,64}$/.test(givenId) ? givenId : randomUUID()
    headers['x-request-id'] = requestId
    headers['content-security-policy'] = "default-src 'none'; frame-ancestors 'none'"
    if (isHttps) headers['strict-transport-security'] = 'max-age=31536000'

    const response = await route(exchange)
    if (isStopping()) response.headers.set('connection', 'close')
    const ms = Math.round((performance.now() - startedAt) * 100) / 100
    // The route's pattern is logged and never the URL, in which a client may have put a token.
    const line = {
      requestId,
      client,
      method: request.method,
      route: exchange.route,
      status: response.status,
      code: exchange.code,
      ms,
    }
    log.info(line, 'request')
    metrics?.observe(line)
    return response
  }

  return getRequestListener((request, bindings) => respond(request, bindings as HttpBindings), {
    hostname: 'localhost',
    errorHandler: () =>
      Response.json(
        { error: { code: 'BAD_REQUEST', message: 'The URL or the Host header is malformed.' } },
        { status: 400 },
      ),
  })
}

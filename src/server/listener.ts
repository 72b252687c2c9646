import type { IncomingMessage, RequestListener } from 'node:http'
import { getRequestListener } from '@hono/node-server'
import { createExchange } from '../http/exchange.ts'
import type { Gate } from '../http/gate.ts'
import { createRouter } from '../http/router.ts'
import type { Log } from './log.ts'
import { serverRoutes } from './routes.ts'
import type { Settings } from './settings.ts'

export function createListener(gate: Gate, settings: Settings, log: Log): RequestListener {
  const route = createRouter(gate, serverRoutes(gate, settings))

  async function respond(request: Request, incoming: IncomingMessage): Promise<Response> {
    const startedAt = performance.now()
    const exchange = createExchange(request, incoming.socket.remoteAddress)
    const response = await route(exchange)
    const ms = Math.round((performance.now() - startedAt) * 10) / 10
    // The route's pattern is logged and never the URL, in which a client may have put a token.
    const { route: pattern, code, clientAddress: client } = exchange
    log.info({ method: request.method, route: pattern, status: response.status, code, ms, client }, 'request')
    return response
  }

  return getRequestListener((request, { incoming }) => respond(request, incoming as IncomingMessage), {
    hostname: 'localhost',
    errorHandler: () =>
      Response.json(
        { error: { code: 'BAD_REQUEST', message: 'The URL or the Host header is malformed.' } },
        { status: 400 },
      ),
  })
}

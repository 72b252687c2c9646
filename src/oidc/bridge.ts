// Between our routes and the library, which is a Koa app. It sees a request of our making, and never the socket.
import { IncomingMessage, ServerResponse } from 'node:http'
import { Socket } from 'node:net'
import type { KoaContextWithOIDC, Provider } from 'oidc-provider'
import type { Engine } from '../engine/core/engine.ts'
import { type Exchange, reply } from '../http/exchange.ts'
import { currentVisit, type Visit, visits } from './visit.ts'

const REQUEST_HEADERS = ['authorization', 'content-type', 'cookie']
const REPLY_HEADERS = ['content-security-policy', 'location', 'www-authenticate']

// The library never reads from it or writes to it.
const NO_SOCKET = new Socket()

/** What the library is shown in place of the request's own. */
interface Overrides {
  url?: string
  body?: string | undefined
}

export type CallProvider = (exchange: Exchange, visit: Visit, overrides?: Overrides) => Promise<KoaContextWithOIDC>

export function createBridge(engine: Engine, provider: Provider): CallProvider {
  provider.use(async (koa, next) => {
    koa.respond = false
    // The library adds the hash of the script with which it posts a form.
    koa.set('content-security-policy', "default-src 'none'; script-src; frame-ancestors 'none'")
    await next()
    currentVisit().koa = koa as KoaContextWithOIDC
  })
  const noteFailure = (error: unknown): void => {
    currentVisit().failure = error
  }
  provider.on('server_error', (_, error) => noteFailure(error))
  provider.on('error' as 'server_error', noteFailure)
  const handle = provider.callback()

  return async (exchange, visit, overrides) => {
    await visits.run(visit, () => handle(...toNodeRequest(engine, exchange, overrides)))
    if (visit.failure) throw visit.failure
    const koa = visit.koa as KoaContextWithOIDC
    if (await commit(engine, visit)) return koa
    koa.status = 400
    koa.body = { error: 'invalid_grant', error_description: 'grant request is invalid' }
    return koa
  }
}

/** `false` if another request has spent the same code or token first. */
export async function commit({ store }: Engine, { changes }: Visit): Promise<boolean> {
  const isEmpty = !changes.spend && changes.puts.length + changes.deletes.length === 0
  return isEmpty || store.changeArtifacts(changes)
}

/** The library builds its URLs from the host and the target, so those come from configuration. */
function toNodeRequest(
  { config }: Engine,
  { request }: Exchange,
  { url = request.url, body = '' }: Overrides = {},
): [IncomingMessage, ServerResponse] {
  const { protocol, host } = new URL(config.apiOrigin)
  const { pathname, search } = new URL(url)
  const incoming = Object.assign(new IncomingMessage(NO_SOCKET), {
    method: request.method,
    url: pathname.slice(config.pathPrefix.length).replace(/\/$/, '') + search,
    baseUrl: config.pathPrefix,
    complete: true,
  })
  incoming.headers = {
    host,
    'x-forwarded-proto': protocol.slice(0, -1),
    'content-length': String(Buffer.byteLength(body)),
  }
  for (const name of REQUEST_HEADERS) incoming.headers[name] = request.headers.get(name) ?? undefined
  incoming.push(body)
  incoming.push(null)
  return [incoming, new ServerResponse(incoming)]
}

export function toResponse(exchange: Exchange, { response }: KoaContextWithOIDC): Response {
  const { status, body, headers } = response
  for (const name of REPLY_HEADERS) if (headers[name]) exchange.headers[name] = String(headers[name])
  exchange.cookies.push(...[headers['set-cookie'] ?? []].flat().map(String))
  const text = typeof body === 'string' ? body : JSON.stringify(body ?? {})
  return reply(exchange, String(headers['content-type'] ?? 'application/json'), text, status)
}

export function redirect(exchange: Exchange, location: string): Response {
  exchange.headers.location = location
  return reply(exchange, 'text/plain', null, 303)
}

import { Hono } from 'hono'
import { AuthError, quote } from '../errors.ts'
import type { HttpContext } from './context.ts'
import { addCorsHeaders, replyToPreflight } from './cors.ts'
import { createExchange, type Exchange, type RequestContext, replyJson } from './exchange.ts'

const METHODS = ['GET', 'POST', 'PUT', 'PATCH', 'DELETE'] as const

export interface Route {
  method: (typeof METHODS)[number] | 'ALL'
  /** May hold one `:parameter`, whose value `handle` is given. */
  path: string
  handle(exchange: Exchange, parameter: string | undefined): Promise<Response> | Response
  /** Refuses a trailing slash, where that could be a parameter that was left empty. */
  isExact?: boolean
  /** The body of a refusal, where it is not the usual `{error: {code, message}}`. */
  describeError?(error: AuthError): unknown
}

export type Handler = (request: Request, context?: RequestContext) => Promise<Response>

export function createRouter(
  http: HttpContext,
  routes: Route[],
  getPath?: (request: Request) => string,
): (exchange: Exchange) => Promise<Response> | Response {
  const app = new Hono<{ Bindings: Exchange }>({ getPath })
  for (const route of routes) {
    const parameter = /:(\w+)/.exec(route.path)?.[1]
    // Next.js adds a slash to every path under `trailingSlash`.
    const paths = route.isExact || /[/*]$/.test(route.path) ? [route.path] : [route.path, `${route.path}/`]
    app.on(route.method, paths, async ({ env: exchange, req }) => {
      exchange.route = route.path
      try {
        return await route.handle(exchange, parameter && req.param(parameter))
      } catch (error) {
        return replyWithError(http, exchange, error, route.describeError)
      }
    })
  }
  app.notFound(({ env: exchange, req }) => {
    if (req.method === 'OPTIONS') return replyToPreflight(exchange)
    const allowed = METHODS.filter((method) => app.router.match(method, req.path)[0].length > 0)
    if (allowed.length > 0) {
      exchange.headers.allow = [...allowed, ...(allowed.includes('GET') ? ['HEAD'] : []), 'OPTIONS'].join(', ')
      return replyWithError(
        http,
        exchange,
        new AuthError('METHOD_NOT_ALLOWED', `${quote(req.path)} takes ${allowed.join(' or ')}.`),
      )
    }
    return replyWithError(
      http,
      exchange,
      new AuthError('NOT_FOUND', `There is no route ${quote(`${req.method} ${req.path}`)}.`),
    )
  })
  return (exchange) => {
    addCorsHeaders(http.engine.config.origins, exchange)
    return app.fetch(exchange.request, exchange)
  }
}

export function createHandler(http: HttpContext, routes: Route[], getPath?: (request: Request) => string): Handler {
  const route = createRouter(http, routes, getPath)
  return async (request, context) => route(createExchange(request, context?.clientAddress))
}

/** A route that replies with whatever `run` gives, or `{}`. A `Response` goes as it is. */
export function jsonRoute(
  method: Route['method'],
  path: string,
  run: (exchange: Exchange, parameter: string) => Promise<unknown>,
): Route {
  return {
    method,
    path,
    async handle(exchange, parameter) {
      const body = await run(exchange, parameter ?? '')
      return body instanceof Response ? body : replyJson(exchange, body === undefined ? {} : body)
    },
  }
}

export function mount<Mounted extends { path: string }>(basePath: string, routes: readonly Mounted[]): Mounted[] {
  return routes.map((route) => ({ ...route, path: basePath + route.path }))
}

/** Makes any failure a refusal that is safe to send, and tells the operator of those that are not the caller's fault. */
export function toRefusal({ engine }: HttpContext, error: unknown): AuthError {
  const refusal =
    error instanceof AuthError
      ? error
      : new AuthError('INTERNAL_ERROR', 'Something went wrong on the server. Its log says what.')
  if (refusal.status >= 500) engine.config.onError(error)
  return refusal
}

/** The same, noted for the log and in the reply's headers. */
export function noteRefusal(http: HttpContext, exchange: Exchange, error: unknown): AuthError {
  const refusal = toRefusal(http, error)
  exchange.code = refusal.code
  if (refusal.retryAfterSeconds) exchange.headers['retry-after'] = String(refusal.retryAfterSeconds)
  return refusal
}

function replyWithError(
  http: HttpContext,
  exchange: Exchange,
  error: unknown,
  describe?: Route['describeError'],
): Response {
  const refusal = noteRefusal(http, exchange, error)
  const { code, message, links, canMove, status } = refusal
  const field = code === 'BAD_REQUEST' ? refusal.field : undefined
  return replyJson(exchange, describe?.(refusal) ?? { error: { code, message, links, field, canMove } }, status)
}

/** A refusal as the routes send it, for an adapter that guards an app's own. */
export function toErrorResponse({ code, message, links, status }: AuthError): Response {
  return Response.json({ error: { code, message, links } }, { status, headers: { 'cache-control': 'no-store' } })
}

import type { ServerResponse } from 'node:http'
import { AuthError } from '../errors.ts'
import type { Auth } from '../http/auth.ts'
import { httpContextOf } from '../http/create-auth.ts'
import { readBearerToken } from '../http/exchange.ts'
import { type Handler, toErrorResponse, toRefusal } from '../http/router.ts'
import { checkOptions } from '../util/known-names.ts'
import { ACCESS_TOKEN_OPTIONS, type AccessTokenOptions, createAccessTokenVerifier } from '../verify/access-token.ts'
import { type NodeRequest, send, toHead, toRequest } from './node-http.ts'

type ExpressResponse = ServerResponse & { locals: Record<string, unknown> }

/** Fits Express 4 and 5. */
export type Middleware = (
  request: NodeRequest & { ip?: string | undefined },
  response: ExpressResponse,
  next: (error?: unknown) => void,
) => void

export interface ExpressAuth {
  /** Serves the REST routes under the engine's `basePath`, and passes other requests on. */
  routes: Middleware
  /** Refuses a request with no session or without the `role`, and otherwise sets `res.locals.identity` to `{user, session}`. */
  requireSession(options?: { role?: string }): Middleware
}

/**
 * @example
 * const { routes, requireSession } = expressAuth(auth)
 * app.use(routes).get('/me', requireSession(), (req, res) => res.json(res.locals.identity))
 */
export function expressAuth(auth: Auth, ...extra: never[]): ExpressAuth {
  checkOptions('expressAuth', extra[0], [])
  const http = httpContextOf(auth)
  const serve = expressHandler(auth.handler)
  return {
    routes: (request, response, next) =>
      request.originalUrl?.startsWith(`${http.engine.config.basePath}/`) ? serve(request, response, next) : next(),
    requireSession(options) {
      checkOptions('requireSession', options, ['role'])
      return guard('identity', (request) =>
        auth.requireSession(request, options).catch((error: unknown) => Promise.reject(toRefusal(http, error))),
      )
    },
  }
}

/** Mounts a preset or the GraphQL handler. The rate limit counts `req.ip`, so set `trust proxy` if there is one. */
export function expressHandler(handler: Handler): Middleware {
  return (request, response, next) => {
    const serve = async (): Promise<void> =>
      send(await handler(toRequest(request), { clientAddress: request.ip }), response)
    serve().catch(next)
  }
}

/**
 * Guards a route in a service that has no database, and sets `res.locals.claims`.
 *
 * @example
 * app.use(requireAccessToken({ issuer: 'https://auth.app.example', audience: 'https://api.app.example' }))
 */
export function requireAccessToken(options: AccessTokenOptions & { role?: string }): Middleware {
  checkOptions('requireAccessToken', options, [...ACCESS_TOKEN_OPTIONS, 'role'])
  const { role, ...expected } = options
  const verify = createAccessTokenVerifier(expected)
  return guard('claims', async ({ headers }) => {
    const token = readBearerToken(headers.get('authorization'))
    if (!token) throw new AuthError('NOT_AUTHENTICATED', 'Send an access token as `Authorization: Bearer`.')
    const claims = await verify(token)
    if ('role' in options && !claims.roles.includes(role as string)) {
      throw new AuthError('ACCESS_DENIED', `You need the role "${role}".`)
    }
    return claims
  })
}

function guard(local: string, check: (request: Pick<Request, 'headers' | 'method'>) => Promise<unknown>): Middleware {
  return (request, response, next) => {
    check(toHead(request)).then(
      (result) => {
        response.locals[local] = result
        next()
      },
      (error: unknown) => {
        if (!(error instanceof AuthError)) return next(error)
        send(toErrorResponse(error), response).catch(next)
      },
    )
  }
}

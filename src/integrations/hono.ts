import type { HonoRequest, MiddlewareHandler } from 'hono'
import type { Auth } from '../http/auth.ts'
import { forwardedAddress } from '../http/client-address.ts'
import { httpContextOf } from '../http/create-auth.ts'
import { toErrorResponse, toRefusal } from '../http/router.ts'
import type { Identity } from '../identity.ts'
import { checkOptions } from '../util/known-names.ts'

export interface HonoAuth {
  /** Serves the REST routes under the engine's `basePath`, and passes other requests on. */
  routes: MiddlewareHandler
  /** Refuses a request with no session or without the `role`, and otherwise sets `c.var.identity` to `{user, session}`. */
  requireSession(options?: { role?: string }): MiddlewareHandler<{ Variables: { identity: Identity } }>
}

interface HonoOptions {
  /** How many proxies stand in front and add to `X-Forwarded-For`, which the rate limit then counts by. Default 0. */
  trustProxy?: number
}

/**
 * @example
 * const { routes, requireSession } = honoAuth(auth)
 * app.use(routes).get('/me', requireSession(), (c) => c.json(c.var.identity))
 */
export function honoAuth(auth: Auth, settings: HonoOptions = {}): HonoAuth {
  checkOptions('honoAuth', settings, ['trustProxy'])
  const { trustProxy = 0 } = settings
  const http = httpContextOf(auth)
  return {
    async routes({ req, env }, next) {
      if (!req.path.startsWith(`${http.engine.config.basePath}/`)) return next()
      const forwarded = forwardedAddress(req.raw.headers.get('x-forwarded-for'), trustProxy)
      return auth.handler(await withBody(req), { clientAddress: forwarded ?? peerAddress(req.raw, Object(env)) })
    },
    requireSession(options) {
      checkOptions('requireSession', options, ['role'])
      return async (context, next) => {
        try {
          context.set('identity', await auth.requireSession(context.req.raw, options))
        } catch (error) {
          return toErrorResponse(toRefusal(http, error))
        }
        return next()
      }
    },
  }
}

/** A middleware in front may have read the body, which Hono then keeps. */
async function withBody(request: HonoRequest): Promise<Request> {
  const { url, method, headers, bodyUsed } = request.raw
  return bodyUsed ? new Request(url, { method, headers, body: await request.text() }) : request.raw
}

/** What Node, Deno and Bun hand to Hono as `env`. */
interface Runtime {
  incoming?: { socket: { remoteAddress?: string } }
  remoteAddr?: { hostname?: string }
  requestIP?(request: Request): { address: string } | null
}

function peerAddress(request: Request, env: Runtime): string | undefined {
  // Only Cloudflare gives a request this property, and it overwrites the header.
  if ('cf' in request) return request.headers.get('cf-connecting-ip') ?? undefined
  return env.incoming?.socket.remoteAddress ?? env.remoteAddr?.hostname ?? env.requestIP?.(request)?.address
}

import type { IncomingMessage, ServerResponse } from 'node:http'
import { readConfig } from '../engine/core/config.ts'
import type { AuthOptions } from '../engine/core/options.ts'
import { type Store, unwrapStore } from '../engine/core/store/store.ts'
import { AuthError } from '../errors.ts'
import type { Auth } from '../http/auth.ts'
import { forwardedAddress } from '../http/client-address.ts'
import { createAuth, httpContextOf } from '../http/create-auth.ts'
import { type Handler, toErrorResponse } from '../http/router.ts'
import type { Identity } from '../identity.ts'
import { checkOptions } from '../util/known-names.ts'
import { type NodeRequest, send, toHead, toRequest } from './node-http.ts'

interface NextOptions {
  /** How many proxies stand in front and add to `X-Forwarded-For`, which the rate limit counts by. Default 1. */
  trustProxy?: number
}

const OPENED = Symbol.for('walletgate.next')

/**
 * Like `createAuth`, but `options` is first called at the first request, because `next build` has no secrets.
 *
 * @example
 * export const auth = defineAuth(() => ({ store: sqliteStore('data/auth.db'), secret: process.env.JWT_SECRET, origins }))
 */
export function defineAuth(options: () => AuthOptions): Auth {
  let auth: Auth | undefined
  const read = (name: string | symbol): unknown => {
    auth ??= withWaitUntil(createAuth(reuseStore(options())))
    return Reflect.get(auth, name)
  }
  return new Proxy({} as Auth, {
    get(_, name) {
      if (name === 'admin' || (typeof name === 'symbol' && name.description?.startsWith('walletgate.')))
        return read(name)
      // Bundlers, React and `await` probe whatever a module exports.
      if (typeof name === 'symbol' || /^(?:then|toJSON|\W|_)/.test(name)) return undefined
      return async (...args: unknown[]) => (read(name) as (...args: unknown[]) => unknown)(...args)
    },
  })
}

/** Serverless hosts freeze a function after its reply. They hand Next.js their `waitUntil` here, for each request. */
function withWaitUntil(auth: Auth): Auth {
  httpContextOf(auth).engine.config.waitUntil ??= (work) => {
    const hosts = globalThis as Record<symbol, { get(): Pick<AuthOptions, 'waitUntil'> | undefined } | undefined>
    const host = hosts[Symbol.for('@next/request-context')] ?? hosts[Symbol.for('@vercel/request-context')]
    host?.get()?.waitUntil?.(work)
  }
  return auth
}

/** Each hot reload, and each route's bundle, runs `options` anew. They all get the first store for that database. */
function reuseStore(options: AuthOptions): AuthOptions {
  const shared = globalThis as { [OPENED]?: Map<string, { store: Store; secret: string }> }
  shared[OPENED] ??= new Map()
  const { location } = unwrapStore(options.store)
  const { secret } = readConfig(options)
  const opened = shared[OPENED].get(location) ?? { store: options.store, secret }
  shared[OPENED].set(location, opened)
  return { ...options, store: opened.store, secret: options.secret || opened.secret }
}

/**
 * The exports of an App Router catch-all route, for an `auth`, a preset or the GraphQL handler.
 *
 * @example
 * export const { GET, POST, PUT, PATCH, DELETE, OPTIONS } = routeHandlers(auth)
 */
export function routeHandlers(
  target: Auth | Handler,
  options: NextOptions = {},
): Record<'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE' | 'OPTIONS', (request: Request) => Promise<Response>> {
  checkOptions('routeHandlers', options, ['trustProxy'])
  const { trustProxy = 1 } = options
  async function serve(request: Request): Promise<Response> {
    try {
      const handler = typeof target === 'function' ? target : withWaitUntil(target).handler
      return await handler(request, {
        clientAddress: forwardedAddress(request.headers.get('x-forwarded-for'), trustProxy),
      })
    } catch (error) {
      // Next.js would hide the cause behind a bare 500.
      if (!(error instanceof AuthError)) throw error
      console.error('walletgate:', error.message)
      return toErrorResponse(error)
    }
  }
  return { GET: serve, POST: serve, PUT: serve, PATCH: serve, DELETE: serve, OPTIONS: serve }
}

/** The default export of a Pages Router catch-all API route. */
export function pagesHandler(
  target: Auth | Handler,
  options?: NextOptions,
): (request: NodeRequest, response: ServerResponse) => Promise<void> {
  const serve = routeHandlers(target, options).POST
  return async (request, response) => send(await serve(toRequest(request)), response)
}

/**
 * Who is signed in, from `await headers()` in a server component, or from the Pages Router's `req`.
 *
 * @example
 * const identity = await readSession(auth, await headers())
 */
export async function readSession(
  auth: Auth,
  from: Headers | IncomingMessage,
  ...extra: never[]
): Promise<Identity | null> {
  checkOptions('readSession', extra[0], [])
  return auth.getSession('getSetCookie' in from ? { headers: from, method: 'GET' } : toHead(from))
}

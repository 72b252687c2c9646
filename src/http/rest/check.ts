// The question that a reverse proxy asks before each request to an app that knows nothing of wallets.

import type { Caller } from '../../engine/core/caller.ts'
import { type Actor, authenticate } from '../../engine/sessions/authenticate.ts'
import { AuthError, quote } from '../../errors.ts'
import type { HttpContext } from '../context.ts'
import { type Exchange, isUnsafeMethod, readCaller } from '../exchange.ts'
import { readReturnTo } from '../return-to.ts'
import { type Call, defineRoute } from './define.ts'
import { nothing } from './replies.ts'

const OURS = ['x-auth-user', 'x-auth-address', 'x-auth-account', 'x-auth-roles']

export const CHECK_ROUTES = [
  defineRoute({
    method: 'ALL',
    path: '/check',
    summary: 'For proxies, by any method: who is signed in, in X-Auth-* headers',
    caller: 'userIfAny',
    reply: nothing,
    run: (call) => check(call, undefined),
  }),
  defineRoute({
    method: 'ALL',
    path: '/check/:role',
    summary: 'The same, for those who have a role',
    caller: 'userIfAny',
    reply: nothing,
    run: (call) => check(call, call.parameter),
  }),
]

async function check({ http, exchange }: Call, role: string | undefined): Promise<Record<string, never>> {
  const { request, headers } = exchange
  try {
    if (request.headers.has('x-walletgate-refuse-auth-headers')) refuseOtherAuthHeaders(request.headers)
    const { session, roles, requireRole } = await identify(http, readForwardedCaller(http, exchange))
    if (role !== undefined) requireRole(role)
    // Always all four: Caddy hands the app a placeholder for a header that is missing.
    const values = [session.userId, session.address, session.account, roles.join()]
    for (const [index, name] of OURS.entries()) headers[name] = values[index] ?? ''
    return {}
  } catch (error) {
    // nginx can neither pass on this reply's body nor encode a URL.
    if (error instanceof AuthError) headers['x-auth-reason'] = error.message.replace(/[^ -~]/g, '?')
    if (error instanceof AuthError && error.status === 401) headers['x-auth-sign-in'] = signInUrl(http, request.headers)
    throw error
  }
}

function readForwardedCaller(http: HttpContext, exchange: Exchange): Caller {
  const caller = readCaller(http, exchange)
  const method = exchange.request.headers.get('x-forwarded-method')
  return { ...caller, changesState: caller.changesState || (method !== null && isUnsafeMethod(method)) }
}

/** The app behind the proxy may have bearer tokens of its own. */
async function identify({ engine }: HttpContext, caller: Caller): Promise<Actor> {
  try {
    return await authenticate(engine, caller)
  } catch (error) {
    const isNotOurs =
      caller.bearerToken !== undefined && error instanceof AuthError && error.code === 'AUTHENTICATION_TOKEN_ERROR'
    if (!isNotOurs) throw error
    return authenticate(engine, { ...caller, bearerToken: undefined })
  }
}

/** nginx overwrites our four, but cannot drop headers by prefix. */
function refuseOtherAuthHeaders(headers: Headers): void {
  const other = [...headers.keys()].find((name) => name.startsWith('x-auth-') && !OURS.includes(name))
  if (other) throw new AuthError('ACCESS_DENIED', `The header ${quote(other)} is not for visitors to send.`)
}

function signInUrl({ engine: { config } }: HttpContext, headers: Headers): string {
  const [proto, host, uri] = ['proto', 'host', 'uri'].map((name) => headers.get(`x-forwarded-${name}`) ?? '')
  const returnTo = host ? readReturnTo(config, `${proto}://${host}${uri}`) : undefined
  return `${config.apiOrigin}/${returnTo ? `?return_to=${encodeURIComponent(returnTo)}` : ''}`
}

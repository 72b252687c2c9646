// The question that a reverse proxy asks before each request to an app that knows nothing of wallets.

import { type Caller, checkOrigin } from '../../engine/core/caller.ts'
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
    isExact: true,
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
  defineRoute({
    method: 'ALL',
    path: '/check-preflight',
    summary: 'For proxies: whether a CORS preflight, which never has a cookie, is from an allowed origin',
    caller: 'anyone',
    reply: nothing,
    // A route of its own, since a visitor can add any header or query to the others' requests.
    async run({ engine, exchange: { request } }) {
      checkOrigin(engine, { origin: request.headers.get('origin') ?? 'null' }, 'bearer')
      refuseOtherAuthHeaders(request.headers)
      return {}
    },
  }),
]

async function check({ http, exchange }: Call, role: string | undefined): Promise<Record<string, never>> {
  const { request, headers } = exchange
  try {
    refuseOtherAuthHeaders(request.headers)
    const { session, roles, requireRole } = await identify(http, readForwardedCaller(http, exchange))
    if (role !== undefined) requireRole(role)
    // Always all four: Caddy hands the app a placeholder for a header that is missing.
    const values = [session.userId, session.address, session.account, roles.join()]
    for (const [index, name] of OURS.entries()) headers[name] = values[index] ?? ''
    return {}
  } catch (error) {
    // nginx can neither pass on this reply's body nor encode a URL.
    if (error instanceof AuthError) headers['x-auth-reason'] = toReason(error)
    if (error instanceof AuthError && error.status === 401) headers['x-auth-sign-in'] = signInUrl(http, request.headers)
    throw error
  }
}

function toReason({ message, links = [] }: AuthError): string {
  const text = [message, ...links.map(({ url }) => `See ${url}`)].join(' ')
  // A header holds ASCII only, and a proxy's buffer is small.
  return text
    .normalize('NFKD')
    .replace(/\p{M}/gu, '')
    .replace(/[^ -~]/g, '?')
    .slice(0, 1500)
}

function readForwardedCaller(http: HttpContext, exchange: Exchange): Caller {
  const caller = readCaller(http, exchange)
  // A proxy sets one of these and passes on a visitor's own other, so either makes the request unsafe.
  const methods = ['x-forwarded-method', 'x-original-method'].map((name) => exchange.request.headers.get(name) ?? 'GET')
  return { ...caller, changesState: caller.changesState || methods.some(isUnsafeMethod) }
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
  if (!headers.has('x-walletgate-refuse-auth-headers')) return
  const other = [...headers.keys()].find((name) => name.startsWith('x-auth-') && !OURS.includes(name))
  if (other) throw new AuthError('ACCESS_DENIED', `The header ${quote(other)} is not for visitors to send.`)
}

function signInUrl({ engine: { config } }: HttpContext, headers: Headers): string {
  const [proto, host, uri] = ['proto', 'host', 'uri'].map((name) => headers.get(`x-forwarded-${name}`) ?? '')
  const asked = headers.get('x-original-url') ?? (host && `${proto}://${host}${uri}`)
  const returnTo = asked && readReturnTo(config, asked)
  return `${config.baseUrl}/${returnTo ? `?return_to=${encodeURIComponent(returnTo)}` : ''}`
}

// Cookie mode: the same engine calls, with the binding and the token kept in cookies.

import { toIdentity } from '../engine/sessions/authenticate.ts'
import { signOut } from '../engine/sessions/sessions.ts'
import { type Binding, bindBySecret } from '../engine/sign-in/attempts.ts'
import { type NewSession, signIn } from '../engine/sign-in/sign-in.ts'
import type { Identity } from '../identity.ts'
import { createNonce } from '../message/nonce.ts'
import type { HttpContext } from './context.ts'
import { type Exchange, readCaller } from './exchange.ts'

/** One cookie serves all of a browser's attempts, so that a second tab does not undo the first. */
export async function bindByCookie<Issued>(
  { cookies }: HttpContext,
  exchange: Exchange,
  issue: (binding: Binding) => Promise<Issued>,
): Promise<Issued> {
  const header = exchange.request.headers.get('cookie')
  const value = cookies.attempt.read(header).at(-1) ?? createNonce()
  const issued = await issue({ kind: 'cookie', value })
  exchange.cookies.push(...cookies.attempt.set(header, value))
  return issued
}

/** Binds an attempt in the mode that the client asked for. */
export function bindByMode<Issued extends object>(
  http: HttpContext,
  exchange: Exchange,
  mode: unknown,
  issue: (binding: Binding) => Promise<Issued>,
): Promise<Issued> {
  return mode === 'bearer' || mode === 'ticket' ? bindBySecret(mode, issue) : bindByCookie(http, exchange, issue)
}

export function readAttemptCookies({ cookies }: HttpContext, { request }: Exchange): string[] {
  return cookies.attempt.read(request.headers.get('cookie'))
}

export async function signInByCookie(
  http: HttpContext,
  exchange: Exchange,
  { message, signature }: { message: string; signature: string },
): Promise<Identity> {
  const attempt = { message, signature, kind: 'cookie', bindings: readAttemptCookies(http, exchange) } as const
  return keepInCookie(http, exchange, await signIn(http.engine, readCaller(http, exchange), attempt))
}

export function keepInCookie({ cookies }: HttpContext, exchange: Exchange, created: NewSession): Identity {
  exchange.cookies.push(cookies.session.set(created.token))
  return toIdentity(created)
}

export async function signOutAndClearCookie(http: HttpContext, exchange: Exchange): Promise<void> {
  const caller = readCaller(http, exchange)
  await signOut(http.engine, caller)
  // A bearer token's sign-out leaves alone a cookie that holds another session.
  if (caller.bearerToken === undefined || caller.cookieTokens?.includes(caller.bearerToken)) {
    exchange.cookies.push(http.cookies.session.clear())
  }
}

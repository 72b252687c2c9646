// Cookie mode: the same engine calls, with the binding and the token kept in cookies.

import { toIdentity } from '../engine/sessions/authenticate.ts'
import { signOut } from '../engine/sessions/sessions.ts'
import type { Binding } from '../engine/sign-in/attempts.ts'
import { signIn } from '../engine/sign-in/sign-in.ts'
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

export async function signInByCookie(
  http: HttpContext,
  exchange: Exchange,
  { message, signature }: { message: string; signature: string },
): Promise<Identity> {
  const bindings = http.cookies.attempt.read(exchange.request.headers.get('cookie'))
  const signedIn = await signIn(http.engine, readCaller(http, exchange), {
    message,
    signature,
    kind: 'cookie',
    bindings,
  })
  exchange.cookies.push(http.cookies.session.set(signedIn.token))
  return toIdentity(signedIn)
}

export async function signOutAndClearCookie(http: HttpContext, exchange: Exchange): Promise<void> {
  const caller = readCaller(http, exchange)
  await signOut(http.engine, caller)
  // A bearer token's sign-out leaves alone a cookie that holds another session.
  if (caller.bearerToken === undefined || caller.cookieTokens?.includes(caller.bearerToken)) {
    exchange.cookies.push(http.cookies.session.clear())
  }
}

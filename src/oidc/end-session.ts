// An app asks for its user to be signed out here too. The library has checked the hint and where to go afterwards.
import type { KoaContextWithOIDC } from 'oidc-provider'
import { findLiveSession } from '../engine/sessions/authenticate.ts'
import { signOut } from '../engine/sessions/sessions.ts'
import { AuthError } from '../errors.ts'
import { type Exchange, readCaller } from '../http/exchange.ts'
import { redirect } from './bridge.ts'
import type { OidcContext } from './context.ts'

export async function endSession(oidc: OidcContext, exchange: Exchange, koa: KoaContextWithOIDC): Promise<Response> {
  const { engine, cookies } = oidc
  const destination = readDestination(koa)
  const caller = { cookieTokens: readCaller(oidc, exchange).cookieTokens }
  const found = await findLiveSession(engine, caller).catch((error: unknown) => {
    if (!(error instanceof AuthError) || error.status >= 500) throw error
  })
  if (found) {
    // Any site can link here, so the user is asked, unless the app shows an ID token of this very session.
    const sid = koa.oidc.entities.IdTokenHint?.payload.sid
    const login = typeof sid === 'string' ? await engine.store.findLogin(sid) : undefined
    if (login?.sessionId !== found.session.id) return oidc.show(exchange, { step: 'logout', destination })
    await signOut(engine, caller)
    exchange.cookies.push(cookies.session.clear())
  }
  return destination ? redirect(exchange, destination) : oidc.show(exchange, { step: 'logout', destination })
}

function readDestination({ oidc: { params } }: KoaContextWithOIDC): string | undefined {
  if (!params?.post_logout_redirect_uri) return undefined
  const url = new URL(String(params.post_logout_redirect_uri))
  if (params.state !== undefined) url.searchParams.set('state', String(params.state))
  return url.href
}

// An app asks for its user to be signed out here too. No mistake of the app's stands in the way of that.
import type { Engine } from '../engine/core/engine.ts'
import { findLiveSession } from '../engine/sessions/authenticate.ts'
import { signOut } from '../engine/sessions/sessions.ts'
import { AuthError } from '../errors.ts'
import { type Exchange, readCaller } from '../http/exchange.ts'
import type { UnregisteredUri } from '../page-data.ts'
import { redirect } from './bridge.ts'
import { describeUnregistered, findClient, isRegistered } from './clients.ts'
import type { OidcContext } from './context.ts'
import { readHint } from './hints.ts'

export async function endSession(oidc: OidcContext, exchange: Exchange): Promise<Response> {
  const { engine, cookies } = oidc
  const params = new URL(exchange.request.url).searchParams
  const [token, clientId] = [params.get('id_token_hint'), params.get('client_id')]
  const claims = token ? await readHint(engine, token) : undefined
  const hint = !clientId || clientId === claims?.aud ? claims : undefined
  const way = await readWayBack(engine, clientId || hint?.aud, params)
  const login = typeof hint?.sid === 'string' ? await engine.store.findLogin(hint.sid) : undefined
  const caller = { cookieTokens: readCaller(oidc, exchange).cookieTokens }
  const found = await findLiveSession(engine, caller).catch((error: unknown) => {
    if (!(error instanceof AuthError) || error.status >= 500) throw error
  })

  // Any site can link here, so the user is asked, unless the app shows an ID token of this very session.
  const isOwn = found !== undefined && login?.sessionId === found.session.id
  if (isOwn) {
    await signOut(engine, caller)
    exchange.cookies.push(cookies.session.clear())
  } else if (login) await engine.store.endLogin(login, engine.config.now())
  if (way.destination && (isOwn || !found)) return redirect(exchange, way.destination)
  return oidc.show(exchange, { step: 'logout', ...way })
}

async function readWayBack(
  engine: Engine,
  clientId: unknown,
  params: URLSearchParams,
): Promise<{ destination?: string; unregistered?: UnregisteredUri }> {
  const [uri, state] = [params.get('post_logout_redirect_uri'), params.get('state')]
  if (!uri) return {}
  const client = await findClient(engine, clientId)
  if (!client || !isRegistered(client, 'postLogoutUris', uri))
    return { unregistered: describeUnregistered(client, uri) }
  const url = new URL(uri)
  if (state) url.searchParams.set('state', state)
  return { destination: url.href }
}

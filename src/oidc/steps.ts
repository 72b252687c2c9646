// What stands between a browser and an app. The library's policy and our page both ask here.
import { decodeJwt } from 'jose'
import type { Engine } from '../engine/core/engine.ts'
import type { ClientRecord } from '../engine/core/store/clients.ts'
import { type Actor, authenticateIfAny } from '../engine/sessions/authenticate.ts'
import { AuthError } from '../errors.ts'
import type { HttpContext } from '../http/context.ts'
import { type Exchange, readCaller } from '../http/exchange.ts'

export interface Visitor {
  actor?: Actor | undefined
  /** Why a session that is live counts for nothing, as when it lacks the role that the whole server requires. */
  refusal?: AuthError
}

export type Step =
  { name: 'login' } | { name: 'access'; refusal: AuthError } | { name: 'consent' | 'done'; actor: Actor }

interface AuthorizationRequest {
  client: ClientRecord
  params: { prompt?: unknown; max_age?: unknown; id_token_hint?: unknown }
  /** A session from this time on is fresh enough for any request. */
  startedAt: number
  /** The session that has been through our page for this request. */
  answeredBy?: unknown
}

export async function identifyVisitor(http: HttpContext, exchange: Exchange): Promise<Visitor> {
  try {
    // Only a browser's own sign-in counts: no bearer token, and no API token dressed as a cookie.
    const actor = await authenticateIfAny(http.engine, { cookieTokens: readCaller(http, exchange).cookieTokens })
    return actor?.session.isUserCreated ? {} : { actor }
  } catch (error) {
    if (!(error instanceof AuthError) || error.status !== 403) throw error
    return error.code === 'ACCESS_DENIED' ? { refusal: error } : {}
  }
}

export async function findStep(
  engine: Engine,
  { actor, refusal }: Visitor,
  request: AuthorizationRequest,
): Promise<Step> {
  if (!actor) return refusal ? { name: 'access', refusal } : { name: 'login' }
  const { client, params, startedAt } = request
  const prompts = String(params.prompt).split(' ')
  const isAnswered = request.answeredBy === actor.session.id
  // The library has checked the hint's signature.
  const isAnother = typeof params.id_token_hint === 'string' && decodeJwt(params.id_token_hint).sub !== actor.user.id
  const isTooOld = engine.config.now() - actor.session.createdAt > Number(params.max_age) * 1000
  const wantsNew = isAnother || isTooOld || prompts.includes('login') || prompts.includes('select_account')
  if (wantsNew && !isAnswered && actor.session.createdAt < startedAt) return { name: 'login' }
  if (isAnother)
    return { name: 'access', refusal: new AuthError('ACCESS_DENIED', 'The app asked for another account.') }

  const lack = findLack(actor, client.role)
  if (lack) return { name: 'access', refusal: lack }
  if (isAnswered || client.skipsConsent) return { name: 'done', actor }
  const hasConsented = (await engine.store.listConsents(actor.user.id)).some(({ clientId }) => clientId === client.id)
  return { name: hasConsented && !prompts.includes('consent') ? 'done' : 'consent', actor }
}

/** Throws if a chain's outage leaves it unknown. */
export function findLack(actor: Actor, role: string | null): AuthError | undefined {
  try {
    if (role !== null) actor.requireRole(role)
    return undefined
  } catch (error) {
    if ((error as AuthError).code === 'ACCESS_DENIED') return error as AuthError
    throw error
  }
}

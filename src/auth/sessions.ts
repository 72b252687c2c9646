// What signed-in users can do with their own sessions.

import { sha256Hex } from '#digest'
import { AuthError } from '../errors.ts'
import type { Session } from '../identity.ts'
import {
  type Actor,
  findLiveSession,
  isLive,
  isStaleCookie,
  refuseApiToken,
  requireRecentSignIn,
} from './authenticate.ts'
import { type Caller, checkOrigin } from './caller.ts'
import { DAY_MS } from './duration.ts'
import type { Engine } from './engine.ts'
import { createId, isId } from './id.ts'
import { readInput } from './inputs.ts'
import type { SessionRecord } from './store.ts'
import { createToken } from './token.ts'
import { readTokenOrigins } from './token-origins.ts'
import { toSession } from './views.ts'

// An approval on chain outlives a change of owners, so not every contract session can be ended by a re-check.
const CONTRACT_TOKEN_MAX_MS = 30 * DAY_MS

/** Signing out with no cookie, or a stale one, is no error. */
export async function signOut(engine: Engine, caller: Caller): Promise<void> {
  if (caller.bearerToken === undefined) checkOrigin(engine, caller)
  try {
    const { id, userId, account } = (await findLiveSession(engine, caller)).session
    const audit = { at: engine.config.now(), userId, account, sessionId: id, detail: 'by the user' }
    await engine.records.revokeSessions({ id, userId }, { event: 'sign_out', ...audit })
  } catch (error) {
    if (!isStaleCookie(caller, error)) throw error
  }
}

export async function listSessions(
  { config, records }: Engine,
  { user }: Actor,
  input: unknown,
): Promise<SessionRecord[]> {
  const { first, after, live } = readInput('page', input)
  const liveAt = live ? config.now() : undefined
  return records.listSessions({ userId: user.id, first: first ?? 1000, after: after ?? undefined, liveAt })
}

export async function revokeSession({ config, records }: Engine, actor: Actor, id: string): Promise<SessionRecord> {
  if (id !== actor.session.id) refuseApiToken(actor, 'end other sessions')
  const session = isId(id) ? await records.findSessionById(id) : undefined
  // Another user's session gets the same answer as none at all.
  if (session?.userId !== actor.user.id) throw new AuthError('SESSION_NOT_FOUND', 'You have no session with that id.')
  const { userId, account } = actor.session
  const at = config.now()
  const audit = { at, event: 'sessions_revoked', userId, account, sessionId: id, detail: 'by the user' } as const
  if ((await records.revokeSessions({ id, userId }, audit)) === 0) {
    throw new AuthError('SESSION_ALREADY_REVOKED', 'That session has already ended.')
  }
  return { ...session, revokedAt: at }
}

/** Ends every other sign-in. API tokens stay. */
export async function revokeOtherSessions({ config, records }: Engine, actor: Actor): Promise<void> {
  refuseApiToken(actor, 'end other sessions')
  const { id, userId, account } = actor.session
  const audit = { at: config.now(), event: 'sessions_revoked', userId, account, detail: 'by the user' } as const
  await records.revokeSessions({ userId, exceptId: id, signInsOnly: true }, audit)
}

export async function createApiToken(
  engine: Engine,
  actor: Actor,
  input: unknown,
): Promise<{ token: string; session: SessionRecord }> {
  const { config, records } = engine
  refuseApiToken(actor, 'create API tokens')
  // Otherwise a script injected into a page could trade the cookie, which it cannot read, for a token that it can.
  if (actor.caller.bearerToken === undefined) requireRecentSignIn(engine, actor, 'create an API token')
  const { name, allowedOrigins, expiryDurationSeconds: seconds } = readInput('apiToken', input)

  const wantedMs = seconds === undefined ? config.jwtExpirationPeriod : (seconds ?? Number.POSITIVE_INFINITY) * 1000
  const lifeMs = actor.session.method === 'contract' ? Math.min(wantedMs, CONTRACT_TOKEN_MAX_MS) : wantedMs
  const createdAt = config.now()
  const draft = {
    ...actor.session,
    id: createId(),
    name,
    isUserCreated: 1 as const,
    allowedOrigins: allowedOrigins == null ? null : readTokenOrigins(allowedOrigins),
    createdAt,
    expiresAt: Number.isFinite(lifeMs) ? createdAt + lifeMs : null,
  }
  const token = createToken(config.secret, draft)
  const session = { ...draft, tokenHash: sha256Hex(token) }
  await records.addApiToken(session, actor.session.id)
  return { token, session }
}

/** One of the actor's sessions as they see it. Roles are the user's, so every live session shows the same. */
export function toOwnSession({ config }: Engine, { roles }: Pick<Actor, 'roles'>, session: SessionRecord): Session {
  return toSession(session, isLive(session, config.now()) ? roles : [])
}

// What signed-in users can do with their own sessions.

import { AuthError } from '../../errors.ts'
import type { ListedSession, Session } from '../../identity.ts'
import { isId } from '../../util/id.ts'
import { type Caller, checkOrigin } from '../core/caller.ts'
import type { Engine } from '../core/engine.ts'
import { readInput } from '../core/inputs.ts'
import { toSession } from '../core/public-shapes.ts'
import type { SessionRecord } from '../core/store/sessions.ts'
import { type Actor, findLiveSession, isLive, isStaleCookie, refuseApiToken } from './authenticate.ts'
import { withDevice } from './devices.ts'

/** Signing out with no cookie, or a stale one, is no error. */
export async function signOut(engine: Engine, caller: Caller): Promise<void> {
  if (caller.bearerToken !== undefined) return endSession(engine, caller)
  checkOrigin(engine, caller)
  for (const token of caller.cookieTokens ?? []) await endSession(engine, { ...caller, cookieTokens: [token] })
}

async function endSession(engine: Engine, caller: Caller): Promise<void> {
  try {
    const { id, userId, account } = (await findLiveSession(engine, caller)).session
    const audit = { at: engine.config.now(), userId, account, sessionId: id, detail: 'by the user' }
    await engine.store.revokeSessions({ id, userId }, { event: 'sign_out', ...audit })
  } catch (error) {
    if (!isStaleCookie(caller, error)) throw error
  }
}

export async function listSessions(
  { config, store }: Engine,
  { user }: Actor,
  input: unknown,
): Promise<SessionRecord[]> {
  const { first, after, live } = readInput('page', input)
  const liveAt = live ? config.now() : undefined
  return store.listSessions({ userId: user.id, first: first ?? 1000, after: after ?? undefined, liveAt })
}

export async function revokeSession({ config, store }: Engine, actor: Actor, id: string): Promise<SessionRecord> {
  if (id !== actor.session.id) refuseApiToken(actor, 'end other sessions')
  const session = isId(id) ? await store.findSessionById(id) : undefined
  // Another user's session gets the same answer as none at all.
  if (session?.userId !== actor.user.id) throw new AuthError('SESSION_NOT_FOUND', 'You have no session with that id.')
  const { userId, account } = actor.session
  const at = config.now()
  const audit = { at, event: 'sessions_revoked', userId, account, sessionId: id, detail: 'by the user' } as const
  if ((await store.revokeSessions({ id, userId }, audit)) === 0) {
    throw new AuthError('SESSION_ALREADY_REVOKED', 'That session has already ended.')
  }
  return { ...session, revokedAt: at }
}

/** Ends every other sign-in. API tokens stay. */
export async function revokeOtherSessions({ config, store }: Engine, actor: Actor): Promise<void> {
  refuseApiToken(actor, 'end other sessions')
  const { id, userId, account } = actor.session
  const audit = { at: config.now(), event: 'sessions_revoked', userId, account, detail: 'by the user' } as const
  await store.revokeSessions({ userId, exceptId: id, signInsOnly: true }, audit)
}

/** One of the actor's sessions as they see it. Roles are the user's, so every live session shows the same. */
export function toOwnSession({ config }: Engine, { roles }: Pick<Actor, 'roles'>, session: SessionRecord): Session {
  return toSession(session, isLive(session, config.now()) ? roles : [])
}

export async function listOwnSessions(engine: Engine, actor: Actor, input: unknown): Promise<ListedSession[]> {
  const records = await listSessions(engine, actor, input)
  return Promise.all(records.map((record) => withDevice(toOwnSession(engine, actor, record), record)))
}

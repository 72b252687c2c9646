import { sha256Hex } from '#digest'
import { AuthError } from '../../errors.ts'
import type { Identity } from '../../identity.ts'
import { MINUTE_MS } from '../../util/duration.ts'
import { type Caller, checkOrigin } from '../core/caller.ts'
import type { Engine } from '../core/engine.ts'
import { toSession, toUser } from '../core/public-shapes.ts'
import { sessionExpired } from '../core/refusals.ts'
import type { FoundSession, SessionRecord, SignedIn } from '../core/store/sessions.ts'
import { admitUser, type RoleCheck } from '../roles/door.ts'
import { withEnsName } from '../roles/ens-names.ts'
import { isPolicyFresh, refreshPolicy } from '../roles/policy.ts'
import { recheckWhenDue } from './recheck.ts'
import { checkTokenOrigin } from './token-origins.ts'
import { noteUse } from './uses.ts'

/** A caller whose session has passed every check. Operations take one, so none can skip them. */
export interface Actor extends SignedIn, RoleCheck {
  caller: Caller
}

const RECENT_MS = 10 * MINUTE_MS

export async function authenticate(engine: Engine, caller: Caller): Promise<Actor> {
  return checkLiveSession(engine, await findLiveSession(engine, caller), caller)
}

/** For an app's request, which names a session that it does not hold the token of. */
export async function authenticateByHash(engine: Engine, tokenHash: string): Promise<Actor> {
  const found = await engine.store.findSession(tokenHash)
  if (!isUsable(engine, found)) throw sessionExpired()
  return checkLiveSession(engine, found, {})
}

async function checkLiveSession(engine: Engine, found: FoundSession, caller: Caller): Promise<Actor> {
  const { user, session, proofCheckedAt } = found
  if (session.method === 'contract') await recheckWhenDue(engine, session, proofCheckedAt ?? 0)
  if (!isPolicyFresh(engine)) await refreshPolicy(engine)
  const { roles, requireRole, requireKnownRoles } = await admitUser(engine, session.address, user)
  noteUse(engine, session)
  return { user: withEnsName(engine, user), session, roles, requireRole, requireKnownRoles, caller }
}

/** Nobody is a fine answer for a browser with no cookie or a stale one. A bad bearer token is its sender's error. */
export async function authenticateIfAny(engine: Engine, caller: Caller): Promise<Actor | undefined> {
  if (caller.bearerToken === undefined && !caller.cookieTokens?.length) return undefined
  try {
    return await authenticate(engine, caller)
  } catch (error) {
    if (isStaleCookie(caller, error)) return undefined
    throw error
  }
}

export function isStaleCookie(caller: Caller, error: unknown): boolean {
  return caller.bearerToken === undefined && error instanceof AuthError && error.status === 401
}

/** The checks that need no chain. They are enough to sign out, which must work in an outage too. */
export async function findLiveSession(engine: Engine, caller: Caller): Promise<FoundSession> {
  const tokens = caller.bearerToken === undefined ? (caller.cookieTokens ?? []) : [caller.bearerToken]
  if (tokens.length === 0) {
    throw new AuthError('NOT_AUTHENTICATED', 'Sign in first, then send the session cookie or a bearer token.')
  }
  if (caller.bearerToken === undefined && caller.changesState) checkOrigin(engine, caller)
  let isKnown = false
  for (const token of tokens) {
    const found = await engine.store.findSession(sha256Hex(token))
    isKnown ||= found !== undefined
    if (!isUsable(engine, found)) continue
    checkTokenOrigin(found.session.allowedOrigins, caller.origin)
    return found
  }
  if (isKnown) throw sessionExpired()
  throw new AuthError('AUTHENTICATION_TOKEN_ERROR', 'The token is not one that this server knows. Sign in again.')
}

function isUsable({ config }: Engine, found: FoundSession | undefined): found is FoundSession {
  return found !== undefined && isLive(found.session, config.now()) && found.user.disabledAt === null
}

export function isLive({ revokedAt, expiresAt }: SessionRecord, now: number): boolean {
  return revokedAt === null && (expiresAt === null || expiresAt > now)
}

export function toIdentity({ user, session, roles }: SignedIn & { roles: string[] }): Identity {
  return { user: toUser(user), session: toSession(session, roles) }
}

export function refuseApiToken({ session }: Actor, action: string): void {
  if (session.isUserCreated)
    throw new AuthError('ACCESS_DENIED', `An API token cannot ${action}. Sign in with a wallet.`)
}

/** A hand-off's code can be phished, so its session may do nothing that would outlast it. */
export function requireDirectSignIn(actor: Actor, action: string): void {
  refuseApiToken(actor, action)
  if (actor.session.isHandedOff) {
    throw new AuthError(
      'ACCESS_DENIED',
      `A sign-in from another device cannot ${action}. Sign in where your wallet is.`,
    )
  }
}

export function requireRecentSignIn({ config }: Engine, { session }: Actor, action: string): void {
  if (config.now() - session.createdAt > RECENT_MS) {
    throw new AuthError(
      'RECENT_SIGN_IN_REQUIRED',
      `To ${action}, sign in again: it takes a sign-in from the last 10 minutes.`,
    )
  }
}

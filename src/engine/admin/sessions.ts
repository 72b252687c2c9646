import { AuthError, quote } from '../../errors.ts'
import type { ListedSession } from '../../identity.ts'
import { isId } from '../../util/id.ts'
import { checkNames } from '../../util/known-names.ts'
import type { Engine } from '../core/engine.ts'
import { readInput } from '../core/inputs.ts'
import { toSession } from '../core/public-shapes.ts'
import type { SessionFilter } from '../core/store/sessions.ts'
import type { UserRecord } from '../core/store/users.ts'
import { decide, factsOf } from '../roles/decide.ts'
import { refreshPolicy } from '../roles/policy.ts'
import { ANY_AGE, decodeHoldings } from '../roles/record.ts'
import { isLive } from '../sessions/authenticate.ts'
import { withDevice } from '../sessions/devices.ts'
import { type Operator, stampOf } from './operator.ts'
import { findUserId } from './users.ts'

export type SessionChoice = { id: string } | { user: string } | { all: true }

export async function searchSessions({ engine }: Operator, input: unknown): Promise<ListedSession[]> {
  const { config, store } = engine
  const { user, live, first, after } = readInput('sessionSearch', input)
  await refreshPolicy(engine)
  const sessions = await store.listSessions({
    userId: user == null ? undefined : await findUserId(engine, user),
    liveAt: live ? config.now() : undefined,
    first: first ?? 100,
    after: after ?? undefined,
  })
  const found = await store.findUsers(sessions.map(({ userId }) => userId))
  const users = new Map(found.map((each) => [each.id, each]))
  return Promise.all(
    sessions.map((session) => {
      const owner = isLive(session, config.now()) && users.get(session.userId)
      return withDevice(toSession(session, owner ? lastKnownRoles(engine, owner) : []), session)
    }),
  )
}

export async function revokeSessions(operator: Operator, which: SessionChoice): Promise<number> {
  const filter = await toFilter(operator.engine, which)
  const subject = { userId: filter.userId, sessionId: filter.id, detail: 'by the operator' }
  return operator.engine.store.revokeSessions(filter, { ...stampOf(operator), event: 'sessions_revoked', ...subject })
}

/** By today's rules and the last answers, however old. They are for showing, and let nobody in. */
function lastKnownRoles({ rules }: Engine, user: UserRecord): string[] {
  return decide(rules, user, factsOf(user, decodeHoldings(user).answers, ANY_AGE)).roles
}

async function toFilter(engine: Engine, which: { id?: string; user?: string; all?: true }): Promise<SessionFilter> {
  checkNames('revokeSessions', which, ['id', 'user', 'all'])
  // An undefined id must never mean everyone, and neither must a second choice.
  if (Object.values(which).filter(Boolean).length !== 1 || (which.all && which.all !== true))
    throw new AuthError('BAD_REQUEST', 'Say which sessions to end: an id, a user, or all.')
  if (which.id !== undefined) {
    const session = isId(which.id) && (await engine.store.findSessionById(which.id))
    if (!session) throw new AuthError('SESSION_NOT_FOUND', `There is no session ${quote(String(which.id))}.`)
    return { id: session.id, userId: session.userId }
  }
  return which.user === undefined ? {} : { userId: await findUserId(engine, which.user) }
}

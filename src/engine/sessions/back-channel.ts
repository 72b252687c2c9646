// An app that keeps its own session never asks us again. So what its logins rest on is checked with nobody knocking.
import { AuthError } from '../../errors.ts'
import type { Engine } from '../core/engine.ts'
import type { BackChannelSession } from '../core/store/logins.ts'
import type { UserRecord } from '../core/store/users.ts'
import { createBrake } from '../roles/brake.ts'
import { decide, decideByRecord, factsOf, verdictOn } from '../roles/decide.ts'
import { loadPolicy } from '../roles/policy.ts'
import { type Terms, termsOf } from '../roles/reconcile.ts'
import { decodeHoldings } from '../roles/record.ts'
import { pageSizeOf, startWalk } from '../roles/walk.ts'
import { isProofDue, recheckWhenDue } from './recheck.ts'

/** Queues the logout of each login whose user surely lacks a role that it needs, or whose smart account has disowned it. */
export async function checkBackChannelSessions(engine: Engine, clientId?: string): Promise<void> {
  const { config, store } = engine
  if ((await store.listBackChannelSessions({ first: 1 }, clientId)).length === 0) return
  await loadPolicy(engine)
  const terms = termsOf(engine, config.now() - config.recheckPeriod - 1)
  // Roles are for a replica whose rules are in force to judge.
  const walk = terms.version === undefined ? undefined : startWalk(engine, terms, createBrake())

  for (let after: string | undefined; !engine.isClosed; ) {
    const logins = await store.listBackChannelSessions({ first: pageSizeOf(terms.rules), after }, clientId)
    if (logins.length === 0) return
    const walked = await walk?.(await store.findUsers(logins.map(({ userId }) => userId)))
    const users = new Map(walked?.map(({ user }) => [user.id, user]))
    for (const login of logins) {
      const user = users.get(login.userId)
      if (user && isOut(user, login, terms, config.now())) await store.endLogin(login, config.now())
      else await recheckProof(engine, login)
    }
    after = logins.at(-1)?.id
  }
}

/** A loss has ended its logins as it was stored. This finds the rest, such as those of an app whose role was edited. */
function isOut(user: UserRecord, { role }: BackChannelSession, { rules, dueUpTo }: Terms, now: number): boolean {
  const recorded = decideByRecord(rules, user)
  const current = decide(rules, user, factsOf(user, decodeHoldings(user).answers, { dueUpTo, now }))
  if (!recorded.isAdmitted && current.isAdmitted === false) return true
  return role !== null && !recorded.roles.includes(role) && verdictOn(current, role) === false
}

async function recheckProof(engine: Engine, { sessionId, proofCheckedAt }: BackChannelSession): Promise<void> {
  if (proofCheckedAt === null || !isProofDue(engine, proofCheckedAt)) return
  const session = await engine.store.findSessionById(sessionId)
  // A refusal has ended the session with its logins, and an outage has been reported.
  if (session) await recheckWhenDue(engine, session, proofCheckedAt).catch(unlessRefusal)
}

function unlessRefusal(error: unknown): void {
  if (!(error instanceof AuthError)) throw error
}

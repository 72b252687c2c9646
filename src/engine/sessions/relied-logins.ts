// An app that keeps its own session never asks us again. So what its logins rest on is checked with nobody knocking.
import { evaluate } from '../../access/evaluate.ts'
import { AuthError } from '../../errors.ts'
import type { Engine } from '../core/engine.ts'
import type { ReliedLogin } from '../core/store/roles.ts'
import type { UserRecord } from '../core/store/users.ts'
import { createRefresher, PAGE_SIZE } from '../roles/bulk.ts'
import { decodeHoldings } from '../roles/holdings.ts'
import { currentRoles, factsAfter } from '../roles/roles.ts'
import { recheckWhenDue } from './recheck.ts'

/** Queues the logout of each login whose user surely lacks a role that it needs, or whose smart account has disowned it. */
export async function checkReliedLogins(engine: Engine, clientId?: string): Promise<void> {
  const { config, store } = engine
  const dueUpTo = config.now() - config.recheckPeriod - 1
  const refresh = createRefresher(engine, dueUpTo)

  function lacks(user: UserRecord, role: string | null | undefined): boolean {
    // The record may be by a replica whose rules are newer.
    if (!role || currentRoles(user).includes(role)) return false
    const condition = engine.rules?.roles.get(role)
    return !condition || evaluate(condition, factsAfter(dueUpTo, user.accounts, decodeHoldings(user).answers)) === false
  }

  async function recheckProof({ sessionId, proofCheckedAt }: ReliedLogin): Promise<void> {
    if (proofCheckedAt === null || proofCheckedAt > dueUpTo) return
    const session = await store.findSessionById(sessionId)
    // A refusal has ended the session with its logins, and an outage has been reported.
    if (session) await recheckWhenDue(engine, session, proofCheckedAt).catch(unlessRefusal)
  }

  for (let after: string | undefined; !engine.isClosed; ) {
    const logins = await store.listReliedLogins({ first: PAGE_SIZE, after }, clientId)
    if (logins.length === 0) return
    const refreshed = await refresh(await store.findUsers(logins.map(({ userId }) => userId)))
    const users = new Map(refreshed.map(({ user }) => [user.id, user]))
    for (const login of logins) {
      const user = users.get(login.userId)
      const isOut = user && (lacks(user, login.role) || lacks(user, engine.rules?.required))
      await (isOut ? store.endLogin(login, config.now()) : recheckProof(login))
    }
    after = logins.at(-1)?.id
  }
}

function unlessRefusal(error: unknown): void {
  if (!(error instanceof AuthError)) throw error
}

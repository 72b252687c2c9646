import { AuthError, quote } from '../../errors.ts'
import type { ListedSession, User } from '../../identity.ts'
import { parseAccount } from '../../message/account.ts'
import { createId, isId } from '../../util/id.ts'
import { paged } from '../../util/paged.ts'
import type { Engine } from '../core/engine.ts'
import { toOptionalTime, toSession, toUser } from '../core/public-shapes.ts'
import type { SessionFilter, SessionRecord } from '../core/store/sessions.ts'
import type { UserRecord } from '../core/store/users.ts'
import { rotateKeys } from '../keys/signing-keys.ts'
import { lastKnownRoles } from '../roles/roles.ts'
import { isLive } from '../sessions/authenticate.ts'
import { withDevice } from '../sessions/devices.ts'
import { type AuditEntry, type AuditReport, exportAudit, verifyAudit } from './audit.ts'

export interface ManagedUser extends User {
  disabledAt: string | null
}

/** The operator's operations. They check nobody's rights: never expose one without a check of your own. */
export interface Admin {
  /** Resolves to the number of migrations applied since the store was made. */
  migrate(): Promise<number>
  /** Copies a SQLite store to a new file, safely while it is in use. */
  backup(path: string): Promise<void>
  listUsers(): AsyncIterable<ManagedUser>
  /** Registers an account ahead of its first sign-in. */
  addUser(account: string): Promise<ManagedUser>
  /** Ends the user's sessions and refuses new ones. Here and below, `user` is an account or a user id. */
  disableUser(user: string): Promise<ManagedUser>
  enableUser(user: string): Promise<ManagedUser>
  /** Deletes the user with their accounts and sessions. The audit trail stays. */
  deleteUser(user: string): Promise<ManagedUser>
  /** Newest first, with the roles last known. No chain is asked. */
  listSessions(filter?: { user?: string; live?: boolean }): AsyncIterable<ListedSession>
  /** Resolves to how many sessions it ended. */
  revokeSessions(which: { id: string } | { user: string } | { all: true }): Promise<number>
  /** Resolves to the new key's id. With `revoke`, the access tokens of older keys stop verifying. */
  rotateKeys(options?: { revoke?: boolean }): Promise<string>
  exportAudit(): AsyncIterable<AuditEntry>
  /** Checks again every signature in `entries`, or else in the store's own trail. */
  verifyAudit(entries?: AsyncIterable<unknown> | Iterable<unknown>): Promise<AuditReport>
}

export function createAdmin(engine: Engine): Admin {
  const { config, store } = engine

  async function findUser(name: string): Promise<UserRecord> {
    const user = await store.findUser(isId(name) ? { id: name } : { account: parseAccount(name).account })
    if (!user) throw new AuthError('NOT_FOUND', `There is no user ${quote(name)}.`)
    return user
  }

  async function setDisabled(name: string, isDisabled: boolean): Promise<ManagedUser> {
    const user = await findUser(name)
    const at = config.now()
    await store.setUserDisabled(user.id, isDisabled, at)
    return toManagedUser({ ...user, disabledAt: isDisabled ? at : null })
  }

  async function toFilter(which: { id?: string; user?: string; all?: true }): Promise<SessionFilter> {
    if (which.id !== undefined) {
      const session = isId(which.id) && (await store.findSessionById(which.id))
      if (!session) throw new AuthError('SESSION_NOT_FOUND', `There is no session ${quote(String(which.id))}.`)
      return { id: session.id, userId: session.userId }
    }
    if (which.user !== undefined) return { userId: (await findUser(which.user)).id }
    // An undefined id must never mean everyone.
    if (which.all === true) return {}
    throw new AuthError('BAD_REQUEST', 'Say which sessions to end: an id, a user, or all.')
  }

  return {
    migrate: () => store.migrate(),
    backup: (path) => store.backup(path),

    async *listUsers() {
      for await (const user of paged<UserRecord>((page) => store.listUsers(page))) yield toManagedUser(user)
    },
    addUser: async (account) => toManagedUser(await store.addUser(createId(), parseAccount(account), config.now())),
    disableUser: (user) => setDisabled(user, true),
    enableUser: (user) => setDisabled(user, false),
    async deleteUser(name) {
      const user = await findUser(name)
      await store.deleteUser(user.id, config.now())
      return toManagedUser(user)
    },

    async *listSessions({ user, live } = {}) {
      const userId = user === undefined ? undefined : (await findUser(user)).id
      const liveAt = live ? config.now() : undefined
      yield* paged<ListedSession>(async (page) =>
        withKnownRoles(engine, await store.listSessions({ ...page, userId, liveAt })),
      )
    },
    async revokeSessions(which) {
      const filter = await toFilter(which)
      const subject = { userId: filter.userId, sessionId: filter.id }
      return store.revokeSessions(filter, {
        at: config.now(),
        event: 'sessions_revoked',
        ...subject,
        detail: 'by the operator',
      })
    },

    rotateKeys: ({ revoke = false } = {}) => rotateKeys(engine, revoke),
    exportAudit: () => exportAudit(store),
    verifyAudit: (entries) => verifyAudit(entries ?? exportAudit(store), engine.chains),
  }
}

async function withKnownRoles(engine: Engine, sessions: SessionRecord[]): Promise<ListedSession[]> {
  const found = await engine.store.findUsers(sessions.map(({ userId }) => userId))
  const users = new Map(found.map((user) => [user.id, user]))
  return Promise.all(
    sessions.map((session) => {
      const user = isLive(session, engine.config.now()) && users.get(session.userId)
      return withDevice(toSession(session, user ? lastKnownRoles(engine, { user, session }) : []), session)
    }),
  )
}

function toManagedUser(user: UserRecord): ManagedUser {
  return { ...toUser(user), disabledAt: toOptionalTime(user.disabledAt) }
}

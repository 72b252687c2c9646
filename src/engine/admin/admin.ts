import type { ListedSession } from '../../identity.ts'
import { checkNames } from '../../util/known-names.ts'
import { paged } from '../../util/paged.ts'
import type { Engine } from '../core/engine.ts'
import { readInput } from '../core/inputs.ts'
import type { AuditEntry } from '../core/public-shapes.ts'
import { rotateKeys } from '../keys/signing-keys.ts'
import { exportAudit } from './activity.ts'
import { type AdminKey, createAdminKey, listAdminKeys, revokeAdminKey } from './admin-keys.ts'
import { exportUsers } from './export.ts'
import { type ImportRequest, type ImportResult, importUsers } from './import/import.ts'
import { processOperator, stampOf } from './operator.ts'
import { checkRoles, type RoleSyncOptions, type RoleSyncResult, type RolesExplained, syncRoles } from './roles.ts'
import { revokeSessions, type SessionChoice, searchSessions } from './sessions.ts'
import {
  addUser,
  deleteUser,
  getUser,
  grantRole,
  type ManagedUser,
  searchUsers,
  ungrantRole,
  updateUser,
} from './users.ts'
import { type AuditReport, verifyAudit } from './verify-audit.ts'

interface UserChoice {
  /** An id, the username that apps show, words of a name or an email, or an address: its start, its end or both. */
  q?: string
  /** A granted role. */
  role?: string
  /** A role by rule or by grant. */
  hasRole?: string
  disabled?: boolean
}

/** The operator's operations. They check nobody's rights: never expose one without a check of your own. */
export interface Admin {
  /** Resolves to the number of migrations applied since the store was made. */
  migrate(): Promise<number>
  /** Copies a SQLite store to a new file, safely while it is in use. */
  backup(path: string): Promise<void>

  /** Oldest first. */
  listUsers(filter?: UserChoice): AsyncIterable<ManagedUser>
  /** Here and below, `user` is an account or a user id. */
  getUser(user: string): Promise<ManagedUser>
  /** Registers an account ahead of its first sign-in. */
  addUser(account: string, options?: { roles?: string[] }): Promise<ManagedUser>
  /** Registers the account too, if it is new. */
  grantRole(user: string, role: string): Promise<ManagedUser>
  ungrantRole(user: string, role: string): Promise<ManagedUser>
  /** A ban: it ends the user's sessions and refuses new ones. The account need never have signed in. */
  disableUser(user: string): Promise<ManagedUser>
  enableUser(user: string): Promise<ManagedUser>
  /** Deletes the user with their accounts and sessions. A ban stays, and without `erase` so does the audit trail. */
  deleteUser(user: string, options?: { erase?: boolean }): Promise<ManagedUser>
  /** Reads a CSV file, or a list or JSON array of addresses. If any row is bad, it stores nothing. */
  importUsers(file: Uint8Array | string, options?: ImportRequest): Promise<ImportResult>
  /** The lines of a CSV file, each with its line end. */
  exportUsers(filter?: UserChoice): AsyncIterable<string>

  /** Asks the chains about every user, and writes the events and logouts for what changed. Call it from a timer of your own. */
  syncRoles(options?: RoleSyncOptions): Promise<RoleSyncResult>
  /** Asks the chains about any account now, and makes no user. */
  checkRoles(account: string): Promise<RolesExplained>

  /** Newest first, with the roles last known. No chain is asked. */
  listSessions(filter?: { user?: string; live?: boolean }): AsyncIterable<ListedSession>
  /** Resolves to how many sessions it ended. */
  revokeSessions(which: SessionChoice): Promise<number>

  /** The key is given this once. It opens the admin routes, as a bearer token, and nothing else. */
  createAdminKey(name: string): Promise<{ id: string; key: string }>
  listAdminKeys(): Promise<AdminKey[]>
  revokeAdminKey(id: string): Promise<void>
  /** Resolves to the id of the new key, which signs in 30 minutes. With `revoke` it signs at once, and older tokens stop verifying. */
  rotateKeys(options?: { revoke?: boolean }): Promise<string>

  exportAudit(): AsyncIterable<AuditEntry>
  /** Checks again every signature in `entries`, or else in the store's own trail. */
  verifyAudit(entries?: AsyncIterable<unknown> | Iterable<unknown>): Promise<AuditReport>
}

export function createAdmin(engine: Engine): Admin {
  const operator = processOperator(engine)
  return {
    migrate: () => engine.store.migrate(),
    backup: (path) => engine.store.backup(path),

    listUsers: (filter) => paged<ManagedUser>((page) => searchUsers(operator, { ...filter, ...page })),
    getUser: (user) => getUser(operator, user),
    addUser: (account, options) => addUser(operator, { ...options, account: String(account) }),
    grantRole: (user, role) => grantRole(operator, user, { role }),
    ungrantRole: (user, role) => ungrantRole(operator, user, { role }),
    disableUser: (user) => updateUser(operator, user, { disabled: true }),
    enableUser: (user) => updateUser(operator, user, { disabled: false }),
    deleteUser: (user, options) => deleteUser(operator, user, options ?? {}),
    importUsers: (file, options = {}) => importUsers(operator, file, options),
    exportUsers: (filter) => exportUsers(operator, filter),

    async syncRoles(options) {
      checkNames('syncRoles', options, ['force', 'onProgress'])
      return syncRoles(operator, options ?? {})
    },
    checkRoles: (account) => checkRoles(operator, account),

    listSessions: (filter) => paged<ListedSession>((page) => searchSessions(operator, { ...filter, ...page })),
    revokeSessions: (which) => revokeSessions(operator, which),

    createAdminKey: (name) => createAdminKey(operator, { name }),
    listAdminKeys: () => listAdminKeys(operator),
    revokeAdminKey: (id) => revokeAdminKey(operator, id),
    rotateKeys: async (options) =>
      rotateKeys(engine, readInput('keyRotation', options ?? {}).revoke === true, stampOf(operator)),

    exportAudit: () => exportAudit(operator),
    verifyAudit: (entries) => verifyAudit(entries ?? exportAudit(operator), engine.chains),
  }
}

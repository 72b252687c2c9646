import type { Page } from '../../../util/paged.ts'
import type { RolesRecord, UserRecord } from './users.ts'

export interface RolesChange {
  record: RolesRecord
  /** Whoever loses it is logged out of every app. */
  requiredRole: string | undefined
  at: number
}

/** Gives the change for a user as they now are, if there is one. It is called again if another write came first. */
export type ReviseRoles = (user: UserRecord) => RolesChange | undefined

/** A login to an app that keeps its own session, and so must be told when it ends. */
export interface ReliedLogin {
  id: string
  userId: string
  sessionId: string
  /** The app's. */
  role: string | null
  /** `null` for a key's session. */
  proofCheckedAt: number | null
}

export interface RoleOperations {
  /** Writes the record, with the events and logouts that follow from it. Resolves to the user as they then are. */
  reviseRoles(user: UserRecord, revise: ReviseRoles): Promise<UserRecord>
  /** How many users have each role, by rule or by grant. */
  countMembers(): Promise<Map<string, number>>
  /** Whether anyone has a role by rule. */
  hasHeldRoles(): Promise<boolean>
  /** To one app, or to all. */
  listReliedLogins(page: Page, clientId?: string): Promise<ReliedLogin[]>
}

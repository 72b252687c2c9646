import type { RolesRecord, UserRecord } from './users.ts'

/** What apps and other services must hear of. */
export interface AccessChange {
  /** The roles that the user no longer has, either by rule or by grant. */
  lost: string[]
  isAdmitted: boolean
}

export interface RolesChange {
  record: RolesRecord
  access: AccessChange | undefined
  /** It is written only while this policy is in force. */
  policyVersion: number
  at: number
}

/** Gives the change for a user as they now are, if there is one. It is called again if another write came first. */
export type ReviseRoles = (user: UserRecord) => RolesChange | undefined

export interface RoleOperations {
  /**
   * Writes the record, with all that follows from it, and resolves to the user as they then are. It resolves to nothing
   * if the user is gone, or another policy has come into force.
   */
  reviseRoles(user: UserRecord, revise: ReviseRoles): Promise<UserRecord | undefined>
  /** How many users have each role, by rule or by grant. The banned do not count. */
  countMembers(): Promise<Map<string, number>>
  /** Whether anyone has a role by rule. */
  hasHeldRoles(): Promise<boolean>
}

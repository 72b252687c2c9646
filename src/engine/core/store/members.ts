// The operator's changes to a user: registering, grants and bans.
import type { Stamp } from './audit.ts'
import type { AccountRecord, Owner, UserKey, UserRecord } from './users.ts'

export interface UserChanges {
  isDisabled?: boolean | undefined
  /** Gives the granted roles from those that the user has, inside the transaction. */
  regrant?: ((roles: string[]) => string[]) | undefined
  /** Whoever loses it is logged out of every app. */
  requiredRole?: string | undefined
}

export interface MemberOperations {
  addUser(account: AccountRecord, roles: string[], stamp: Stamp): Promise<UserRecord>
  /** An account with no user gets one if it is granted a role, and not for a ban. */
  changeUser(key: UserKey, changes: UserChanges, stamp: Stamp): Promise<Owner>
}

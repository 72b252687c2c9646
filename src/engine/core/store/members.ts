// The operator's changes to a user: registering, grants and bans.
import type { Stamp } from './audit.ts'
import type { AccessChange } from './roles.ts'
import type { AccountRecord, Owner, UserKey, UserRecord } from './users.ts'

export interface UserChanges {
  isDisabled?: boolean | undefined
  /** Gives the granted roles from those that the user has, inside the transaction. */
  regrant?: ((roles: string[]) => string[]) | undefined
}

/** Says what a change of a user's grants means to apps and other services. */
export type CompareAccess = (before: UserRecord, after: UserRecord) => AccessChange | undefined

export interface MemberOperations {
  addUser(account: AccountRecord, roles: string[], stamp: Stamp): Promise<UserRecord>
  /** An account with no user gets one if it is granted a role, and not for a ban. */
  changeUser(key: UserKey, changes: UserChanges, compare: CompareAccess, stamp: Stamp): Promise<Owner>
}

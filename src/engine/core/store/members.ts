// The operator's changes to a user: registering, the profile, grants and bans.
import type { Stamp } from './audit.ts'
import type { AccessChange } from './roles.ts'
import type { AccountRecord, Owner, UserKey, UserRecord } from './users.ts'

export interface UserChanges {
  /** A field that is left out stays, and `null` clears it. */
  profile?: Partial<Pick<UserRecord, 'name' | 'email'>>
  isDisabled?: boolean | undefined
  /** Gives the granted roles from those that the user has, inside the transaction. */
  regrant?: ((roles: string[]) => string[]) | undefined
}

/** Says what a change of a user's grants means to apps and other services. */
export type CompareAccess = (before: UserRecord, after: UserRecord) => AccessChange | undefined

export interface BanRecord {
  accountHash: string
  bannedAt: number
  /** If a user has it, or the audit trail still names it. */
  account: string | null
  hasUser: boolean
}

export interface MemberOperations {
  addUser(account: AccountRecord, roles: string[], stamp: Stamp): Promise<UserRecord>
  /** An account with no user gets one if it is granted a role, and not for a ban. */
  changeUser(key: UserKey, changes: UserChanges, compare: CompareAccess, stamp: Stamp): Promise<Owner>
  /** Some of the newest that were made at `upTo` or before, newest first. It gives all of one moment's, or none. */
  listBans(upTo: number): Promise<BanRecord[]>
  /** For an account that no user has. `false` if the ban is gone. */
  liftBan(ban: BanRecord, stamp: Stamp): Promise<boolean>
}

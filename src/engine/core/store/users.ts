import type { Page } from '../../../util/paged.ts'
import type { Stamp } from './audit.ts'

export interface AccountRecord {
  account: string
  address: string
}

export interface UserRecord {
  id: string
  name: string | null
  email: string | null
  ensName: string | null
  ensCheckedAt: number | null
  createdAt: number
  disabledAt: number | null
  /** Oldest first. */
  accounts: AccountRecord[]
  /** Sorted. */
  grantedRoles: string[]
}

/** What is known of an account. A ban needs no user, and outlives one. */
export interface Owner {
  user: UserRecord | undefined
  bannedAt: number | null
}

export type UserKey = { id: string } | AccountRecord

export interface UserFilter extends Page {
  /** The start of an address, a name or an ENS name. */
  prefix?: string | undefined
  grantedRole?: string | undefined
  isNewestFirst?: boolean
}

export interface UserChanges {
  isDisabled?: boolean | undefined
  /** Gives the granted roles from those that the user has, inside the transaction. */
  regrant?: ((roles: string[]) => string[]) | undefined
}

/** One account of an import. */
export interface Member extends AccountRecord {
  name: string | null
  email: string | null
  roles: string[]
  isDisabled: boolean
}

export interface ImportReport {
  added: number
  /** Those who were registered already, and gained a role, or a name or email that they lacked. */
  updated: number
  unchanged: number
}

export interface ImportOptions {
  isDryRun: boolean
  onProgress(done: number): void
}

export interface UserOperations {
  findUser(id: string): Promise<UserRecord | undefined>
  findOwner(account: string): Promise<Owner>
  findUsers(ids: string[]): Promise<UserRecord[]>
  listUsers(filter: UserFilter): Promise<UserRecord[]>
  countUsers(): Promise<number>
  addUser(account: AccountRecord, roles: string[], stamp: Stamp): Promise<UserRecord>
  updateUser(
    id: string,
    changes: Partial<Pick<UserRecord, 'name' | 'email' | 'ensName' | 'ensCheckedAt'>>,
  ): Promise<void>
  /** An account with no user gets one if it is granted a role, and not for a ban. */
  changeUser(key: UserKey, changes: UserChanges, stamp: Stamp): Promise<Owner>
  deleteUser(id: string, stamp: Stamp): Promise<void>
  /** Also finds what is left of an account whose user was deleted. Resolves to whether there was anything to erase. */
  eraseUser(key: UserKey, stamp: Stamp): Promise<boolean>
  importUsers(members: Member[], options: ImportOptions, stamp: Stamp): Promise<ImportReport>
}

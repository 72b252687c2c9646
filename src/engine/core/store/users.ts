export interface AccountRecord {
  account: string
  address: string
}

/** The one record, for each user, of what the chains last said and of the roles that followed by the rules. */
export interface RolesRecord {
  /** As JSON. `null` until the user is first checked. */
  holdings: string | null
  /** Sorted. Only a sure answer changes them. */
  heldRoles: string[]
  /** When the oldest of the answers was given. `null` until all have been. */
  rolesCheckedAt: number | null
}

export const UNCHECKED: RolesRecord = { holdings: null, heldRoles: [], rolesCheckedAt: null }

export interface UserRecord extends RolesRecord {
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

export interface UserOperations {
  findUser(id: string): Promise<UserRecord | undefined>
  findOwner(account: string): Promise<Owner>
  updateUser(
    id: string,
    changes: Partial<Pick<UserRecord, 'name' | 'email' | 'ensName' | 'ensCheckedAt'>>,
  ): Promise<void>
}

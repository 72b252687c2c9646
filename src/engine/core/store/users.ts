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

export interface UserOperations {
  findUser(id: string): Promise<UserRecord | undefined>
  findOwner(account: string): Promise<Owner>
  updateUser(
    id: string,
    changes: Partial<Pick<UserRecord, 'name' | 'email' | 'ensName' | 'ensCheckedAt'>>,
  ): Promise<void>
}

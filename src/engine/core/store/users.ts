import type { Page } from '../../../util/paged.ts'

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
}

export interface UserOperations {
  findUser(by: { id: string } | { account: string }): Promise<UserRecord | undefined>
  findUsers(ids: string[]): Promise<UserRecord[]>
  /** Oldest first. */
  listUsers(page: Page): Promise<UserRecord[]>
  addUser(id: string, account: AccountRecord, at: number): Promise<UserRecord>
  updateUser(
    id: string,
    changes: Partial<Pick<UserRecord, 'name' | 'email' | 'ensName' | 'ensCheckedAt'>>,
  ): Promise<void>
  setUserDisabled(id: string, isDisabled: boolean, at: number): Promise<void>
  deleteUser(id: string, at: number): Promise<void>
}

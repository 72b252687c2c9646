import type { UserFilter, Walk } from './search.ts'
import type { AccountRecord, UserRecord } from './users.ts'

export interface OwnedAccount extends AccountRecord {
  userId: string
}

export interface ListingOperations {
  /** The accounts that have one of these checksummed Ethereum addresses, as a key or as a contract on any chain. */
  findAccountsAt(addresses: string[]): Promise<OwnedAccount[]>
  /** Each role that anyone has been granted. */
  listGrantedRoles(): Promise<string[]>
  findUsers(ids: string[]): Promise<UserRecord[]>
  /** Tries each user's id, and first those of users who have logged in to an app. */
  findUserId(test: (id: string) => boolean): Promise<string | undefined>
  listUsers(page: UserFilter & Walk): Promise<UserRecord[]>
  countUsers(filter?: UserFilter): Promise<number>
}

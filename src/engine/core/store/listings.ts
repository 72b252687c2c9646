import type { Page } from '../../../util/paged.ts'
import type { AccountRecord, UserRecord } from './users.ts'

export interface UserFilter extends Page {
  /** The start of an address, a name or an ENS name. */
  prefix?: string | undefined
  grantedRole?: string | undefined
  /** By rule or by grant. */
  hasRole?: string | undefined
  isNewestFirst?: boolean
}

export interface OwnedAccount extends AccountRecord {
  userId: string
}

export interface ListingOperations {
  /** The accounts that have one of these checksummed Ethereum addresses, as a key or as a contract on any chain. */
  findAccountsAt(addresses: string[]): Promise<OwnedAccount[]>
  /** Each role that anyone has been granted. */
  listGrantedRoles(): Promise<string[]>
  findUsers(ids: string[]): Promise<UserRecord[]>
  listUsers(filter: UserFilter): Promise<UserRecord[]>
  countUsers(): Promise<number>
}

import type { Page } from '../../../util/paged.ts'
import type { UserRecord } from './users.ts'

export interface UserFilter extends Page {
  /** The start of an address, a name or an ENS name. */
  prefix?: string | undefined
  grantedRole?: string | undefined
  /** By rule or by grant. */
  hasRole?: string | undefined
  isNewestFirst?: boolean
}

export interface ListingOperations {
  findUsers(ids: string[]): Promise<UserRecord[]>
  listUsers(filter: UserFilter): Promise<UserRecord[]>
  countUsers(): Promise<number>
}

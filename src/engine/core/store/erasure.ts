import type { Stamp } from './audit.ts'
import type { UserKey } from './users.ts'

export interface ErasureOperations {
  deleteUser(id: string, stamp: Stamp): Promise<void>
  /** Also finds what is left of a deleted user, by their id or any account. Resolves to whether there was anything to erase. */
  eraseUser(key: UserKey, stamp: Stamp): Promise<boolean>
}

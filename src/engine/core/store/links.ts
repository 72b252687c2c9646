import type { Redemption } from './attempts.ts'
import type { SessionRecord } from './sessions.ts'
import type { UserRecord } from './users.ts'

export interface LinkOperations {
  linkAccount(link: Redemption, by: SessionRecord): Promise<UserRecord>
  /** `forget` gives the user's holdings with no mention of that account. */
  unlinkAccount(
    account: string,
    by: SessionRecord,
    forget: (holdings: string, account: string) => string,
    at: number,
  ): Promise<UserRecord>
}

import type { Redemption } from './attempts.ts'
import type { SessionRecord } from './sessions.ts'
import type { UserRecord } from './users.ts'

export interface LinkOperations {
  linkAccount(link: Redemption, by: SessionRecord): Promise<UserRecord>
  unlinkAccount(account: string, by: SessionRecord, at: number): Promise<UserRecord>
}

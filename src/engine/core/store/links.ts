import type { Redemption } from './attempts.ts'
import type { CompareAccess } from './members.ts'
import type { SessionRecord } from './sessions.ts'
import type { UserRecord } from './users.ts'

/** The user that an account has already. */
export interface FormerOwner {
  user: UserRecord
  /** It is also true where that can no longer be ruled out. */
  hasSignedIn: boolean
  /** The id of their latest audit row. */
  lastEventId: number
}

export interface LinkTerms {
  /** Throws unless the account may be taken from that user, who is then deleted. */
  checkMove(owner: FormerOwner): void
  compare: CompareAccess
}

export interface LinkOperations {
  findFormerOwner(account: string): Promise<FormerOwner | undefined>
  linkAccount(link: Redemption, by: SessionRecord, terms: LinkTerms): Promise<UserRecord>
  /** `forget` gives the user's holdings with no mention of that account. */
  unlinkAccount(
    account: string,
    by: SessionRecord,
    forget: (holdings: string, account: string) => string,
    at: number,
  ): Promise<UserRecord>
}

import type { ReviseRoles } from './roles.ts'
import type { SessionRecord } from './sessions.ts'
import type { TicketRecord } from './tickets.ts'
import type { AccountRecord, Owner, UserRecord } from './users.ts'

export type AttemptKind = 'cookie' | 'bearer' | 'ticket' | 'graphql' | 'link' | 'handoff'

export interface Attempt {
  nonce: string
  kind: AttemptKind
  bindingHash: string
  /** The text, if the server wrote it. */
  message: string | null
  createdAt: number
  expiresAt: number
}

/** A signed message that has passed every check but the last: being first to spend its nonce. */
export interface Redemption extends AccountRecord {
  nonce: string
  message: string
  signature: string
  blockNumber: number | null
  at: number
}

/** What a sign-in gives. */
export type Grant = { session: SessionRecord } | { ticket: TicketRecord }

export interface SignIn<Given extends Grant = Grant> extends Redemption {
  /** As it was read before. The transaction checks that it is still so. */
  owner: Owner
  /** The id for the user if the account is new, or `undefined` if sign-up is closed to it. */
  newUserId: string | undefined
  /** The tokens of the sessions that this one takes over from, in the same browser. */
  replacesTokenHashes: string[]
  /** The hand-off that this sign-in ends. */
  handoffId: string | undefined
  reviseRoles: ReviseRoles | undefined
  /** Called inside the transaction, once the user is known. It may be called again if that is retried. */
  grant(userId: string): Given
}

export interface AttemptOperations {
  addAttempt(attempt: Attempt): Promise<void>
  findAttempt(nonce: string): Promise<Attempt | undefined>
  /** Takes the attempt's next turn at the chain, unless that lies more than `aheadMs` in the future. */
  reserveChainCheck(nonce: string, now: number, spacingMs: number, aheadMs: number): Promise<boolean>
  /** Spends the attempt, finds or creates the user, adds the session or ticket, and writes the audit row and the user's roles. */
  redeemAttempt<Given extends Grant>(signIn: SignIn<Given>): Promise<{ user: UserRecord; given: Given }>
}

// What the engine asks of a database. Times are milliseconds since 1970. Each write is one durable transaction.
import { AuthError } from '../errors.ts'

export type AttemptKind = 'cookie' | 'bearer' | 'graphql' | 'link'

export interface Attempt {
  nonce: string
  kind: AttemptKind
  bindingHash: string
  /** The text, if the server wrote it. */
  message: string | null
  createdAt: number
  expiresAt: number
}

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

export interface SessionRecord {
  id: string
  tokenHash: string
  userId: string
  account: string
  address: string
  chainId: number
  method: 'key' | 'contract'
  name: string | null
  isUserCreated: 0 | 1
  allowedOrigins: string | null
  /** The contract signature on which this session rests, shared with the API tokens made from it. */
  proofId: string | null
  /** What the chains last said of the user's tokens, as JSON. */
  holdings: string | null
  createdAt: number
  expiresAt: number | null
  revokedAt: number | null
}

export interface SignedIn {
  user: UserRecord
  session: SessionRecord
}

export interface ProofRecord {
  id: string
  message: string
  signature: string
  checkedAt: number
}

export type AuditEvent =
  | 'sign_in'
  | 'sign_out'
  | 'sessions_revoked'
  | 'signature_invalidated'
  | 'api_token_created'
  | 'account_linked'
  | 'account_unlinked'
  | 'user_added'
  | 'user_disabled'
  | 'user_enabled'
  | 'user_deleted'
  | 'keys_rotated'

export interface AuditRecord {
  id: number
  at: number
  event: AuditEvent
  userId: string | null
  account: string | null
  sessionId: string | null
  message: string | null
  signature: string | null
  blockNumber: number | null
  detail: string | null
}

export type NewAuditRecord = Pick<AuditRecord, 'at' | 'event'> & Partial<Omit<AuditRecord, 'id'>>

export interface KeyRecord {
  id: string
  publicJwk: string
  /** The private key, as a JWE under the secret. */
  sealedJwk: string
  createdAt: number
  retiredAt: number | null
}

/** A signed message that has passed every check but the last: being first to spend its nonce. */
export interface Redemption extends AccountRecord {
  nonce: string
  message: string
  signature: string
  blockNumber: number | null
  at: number
}

export interface SignIn extends Redemption {
  /** The id for the user if the account is new, or `undefined` if sign-up is closed to it. */
  newUserId: string | undefined
  /** The token of the session that this one takes over from, in the same browser. */
  replacesTokenHash: string | undefined
  /** Called inside the transaction, once the user is known. It may be called again if that is retried. */
  createSession(userId: string): SessionRecord
}

export interface SessionFilter {
  id?: string
  userId?: string
  account?: string
  proofId?: string
  tokenHash?: string
  exceptId?: string
  signInsOnly?: boolean
}

export interface Page {
  first: number
  /** The id of the last row of the page before. */
  after?: string | undefined
}

export interface Records {
  /** The same for two stores of one database. It may hold a password, so it is never logged. */
  readonly location: string
  /** Resolves to the number of migrations that it had to apply. */
  migrate(): Promise<number>
  ping(): Promise<void>
  /** Reports the text of each statement from now on, and never its values. */
  trace(listener: (sql: string) => void): void
  backup(path: string): Promise<void>
  close(): Promise<void>
  pruneAttempts(now: number): Promise<void>
  pruneSessions(endedBefore: number): Promise<void>

  addAttempt(attempt: Attempt): Promise<void>
  findAttempt(nonce: string): Promise<Attempt | undefined>
  /** Takes the attempt's next turn at the chain, unless that lies more than `aheadMs` in the future. */
  reserveChainCheck(nonce: string, now: number, spacingMs: number, aheadMs: number): Promise<boolean>
  /** Spends the attempt, finds or creates the user, adds the session and writes the audit row. */
  redeemAttempt(signIn: SignIn): Promise<SignedIn>

  findSession(tokenHash: string): Promise<(SignedIn & { proofCheckedAt: number | null }) | undefined>
  findSessionById(id: string): Promise<SessionRecord | undefined>
  /** Newest first. */
  listSessions(page: Page & { userId?: string | undefined; liveAt?: number | undefined }): Promise<SessionRecord[]>
  addApiToken(token: SessionRecord, creatorId: string): Promise<void>
  /** Resolves to how many live sessions it ended, and writes the audit row only if there were any. */
  revokeSessions(filter: SessionFilter, audit: NewAuditRecord): Promise<number>
  saveHoldings(sessionId: string, holdings: string): Promise<void>
  findProof(id: string): Promise<ProofRecord | undefined>
  confirmProof(id: string, at: number): Promise<void>

  findUser(by: { id: string } | { account: string }): Promise<UserRecord | undefined>
  /** Oldest first. */
  listUsers(page: Page): Promise<UserRecord[]>
  addUser(id: string, account: AccountRecord, at: number): Promise<UserRecord>
  updateUser(
    id: string,
    changes: Partial<Pick<UserRecord, 'name' | 'email' | 'ensName' | 'ensCheckedAt'>>,
  ): Promise<void>
  setUserDisabled(id: string, isDisabled: boolean, at: number): Promise<void>
  deleteUser(id: string, at: number): Promise<void>
  linkAccount(link: Redemption, by: SessionRecord): Promise<UserRecord>
  unlinkAccount(account: string, by: SessionRecord, at: number): Promise<UserRecord>

  listAudit(afterId: number, first: number): Promise<AuditRecord[]>

  /** Newest first. */
  listKeys(): Promise<KeyRecord[]>
  addKey(key: KeyRecord): Promise<void>
  /** Retires every other key, and deletes those retired up to `deleteUpTo`. */
  rotateKeys(key: KeyRecord, deleteUpTo: number): Promise<void>
}

const RECORDS = Symbol.for('walletgate.records')
declare const OPAQUE: unique symbol

/** A database, from `sqliteStore` or `postgresStore`. What is inside is private, so that it can change. */
export interface Store {
  readonly [OPAQUE]: true
}

export function sealStore(records: Records): Store {
  return { [RECORDS]: records } as unknown as Store
}

export function openStore(store: unknown): Records {
  const records = (store as { [RECORDS]?: Records } | undefined)?.[RECORDS]
  if (!records) throw new AuthError('INVALID_CONFIGURATION', 'store must come from sqliteStore() or postgresStore().')
  return records
}

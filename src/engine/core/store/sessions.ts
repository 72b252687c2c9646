import type { Page } from '../../../util/paged.ts'
import type { NewAuditRecord } from './audit.ts'
import type { UserRecord } from './users.ts'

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
  createdAt: number
  expiresAt: number | null
  revokedAt: number | null
  isHandedOff: 0 | 1
  /** Of the request that made the session. */
  userAgent: string | null
  clientAddress: string | null
  lastUsedAt: number | null
}

export interface SignedIn {
  user: UserRecord
  session: SessionRecord
}

export interface FoundSession extends SignedIn {
  proofCheckedAt: number | null
}

export interface ProofRecord {
  id: string
  message: string
  signature: string
  checkedAt: number
  /** The highest block at which the contract approved. */
  blockNumber: number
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

export interface SessionOperations {
  findSession(tokenHash: string): Promise<FoundSession | undefined>
  findSessionById(id: string): Promise<SessionRecord | undefined>
  /** Newest first. */
  listSessions(page: Page & { userId?: string | undefined; liveAt?: number | undefined }): Promise<SessionRecord[]>
  /** Throws `LIMIT_REACHED` if the user has too many. */
  addApiToken(token: SessionRecord, creatorId: string): Promise<void>
  /** Resolves to how many live sessions it ended, and writes the audit row only if there were any. */
  revokeSessions(filter: SessionFilter, audit: NewAuditRecord): Promise<number>
  markSessionsUsed(ids: string[], at: number): Promise<void>
  findProof(id: string): Promise<ProofRecord | undefined>
  /** An earlier block replaces only the one that `proof` has, which has then proved false. */
  confirmProof(proof: ProofRecord, at: number, blockNumber: number): Promise<void>
}

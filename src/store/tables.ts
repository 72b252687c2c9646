import type { Generated } from 'kysely'
import type {
  AccountRecord,
  Attempt,
  AuditRecord,
  KeyRecord,
  ProofRecord,
  SessionRecord,
  UserRecord,
} from '../auth/store.ts'

/** The prefix lets an app keep its own tables in the same database. */
export interface Tables {
  walletgate_migrations: { version: number; appliedAt: number }
  walletgate_attempts: Attempt & { nextChainCheckAt: number }
  walletgate_users: Omit<UserRecord, 'accounts'>
  walletgate_accounts: AccountRecord & { userId: string; position: number; createdAt: number }
  walletgate_sessions: SessionRecord
  walletgate_proofs: ProofRecord
  walletgate_audit: Omit<AuditRecord, 'id'> & { id: Generated<number> }
  walletgate_keys: KeyRecord
}

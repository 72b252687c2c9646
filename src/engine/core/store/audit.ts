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

export interface AuditOperations {
  listAudit(afterId: number, first: number): Promise<AuditRecord[]>
}

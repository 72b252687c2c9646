export const AUDIT_EVENTS = [
  'sign_in',
  'sign_out',
  'sessions_revoked',
  'signature_invalidated',
  'api_token_created',
  'account_linked',
  'account_unlinked',
  'user_added',
  'user_edited',
  'user_disabled',
  'user_enabled',
  'user_deleted',
  'users_imported',
  'role_granted',
  'role_ungranted',
  'role_gained',
  'role_lost',
  'role_sync_held',
  'role_sync_confirmed',
  'rules_changed',
  'keys_rotated',
  'admin_key_created',
  'admin_key_revoked',
  'delivery_retried',
  'client_added',
  'client_changed',
  'client_removed',
  'client_secret_rotated',
  'app_allowed',
  'app_revoked',
  'discord_connected',
  'discord_disconnected',
  'discord_roles_changed',
] as const

export type AuditEvent = (typeof AUDIT_EVENTS)[number]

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
  /** For an admin's change: their account, `admin key <id>`, or `operator` for a command or `auth.admin`. */
  actor: string | null
  /** When its account, message and signature were blanked. */
  erasedAt: number | null
}

export type NewAuditRecord = Pick<AuditRecord, 'at' | 'event'> & Partial<Omit<AuditRecord, 'id'>>

/** When a change is made, and by which admin if by one. */
export type Stamp = Pick<AuditRecord, 'at' | 'actor'>

export interface AuditFilter {
  userId?: string | undefined
  event?: AuditEvent | undefined
  since?: number | undefined
  isNewestFirst?: boolean
  first: number
  after?: number | undefined
}

export interface AuditOperations {
  /** By id. */
  listAudit(afterId: number, first: number): Promise<AuditRecord[]>
  /** By time. */
  searchAudit(filter: AuditFilter): Promise<AuditRecord[]>
  /** Of the apps and admin keys that have these ids, revoked keys too. */
  findNames(ids: string[]): Promise<Map<string, string>>
  /** From `start` up to, and not including, `end`. */
  countActivity(start: number, end: number): Promise<{ signIns: number; newUsers: number }>
}

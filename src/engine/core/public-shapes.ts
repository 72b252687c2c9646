// What leaves the engine. Each field is named here, so that a new column is never exposed by accident.
import type { Session, User } from '../../identity.ts'
import type { AuditRecord } from './store/audit.ts'
import type { SessionRecord } from './store/sessions.ts'
import type { UserRecord } from './store/users.ts'

export function toUser({ id, name, email, ensName, accounts, createdAt }: UserRecord): User {
  return { id, name, email, ensName, accounts, createdAt: toTime(createdAt) }
}

export function toSession(record: SessionRecord, roles: string[]): Session {
  return {
    id: record.id,
    userId: record.userId,
    address: record.address,
    account: record.account,
    chainId: record.chainId,
    method: record.method,
    roles,
    name: record.name,
    isUserCreated: record.isUserCreated === 1,
    ...(record.isHandedOff === 1 && { isHandedOff: true }),
    allowedOrigins: record.allowedOrigins,
    createdAt: toTime(record.createdAt),
    expiresAt: toOptionalTime(record.expiresAt),
    revokedAt: toOptionalTime(record.revokedAt),
  }
}

export interface AuditEntry extends Omit<AuditRecord, 'at' | 'erasedAt'> {
  at: string
  erasedAt: string | null
}

export function toAuditEntry(row: AuditRecord): AuditEntry {
  return { ...row, at: toTime(row.at), erasedAt: toOptionalTime(row.erasedAt) }
}

export function toTime(milliseconds: number): string {
  return new Date(milliseconds).toISOString()
}

export function toOptionalTime(milliseconds: number | null): string | null {
  return milliseconds === null ? null : toTime(milliseconds)
}

// What leaves the engine. Each field is named here, so that a new column is never exposed by accident.
import type { Session, User } from '../../identity.ts'
import { DAY_MS, HOUR_MS, MINUTE_MS } from '../../util/duration.ts'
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

const MAX_DATES = 10_000
const dates = new Map<number, string>()
const pad = (value: number, digits: number): string => String(Math.floor(value)).padStart(digits, '0')

/** As `toISOString`, which took a twentieth of a session check. Only the date is left to that, once for each day. */
export function toTime(milliseconds: number): string {
  const day = Math.floor(milliseconds / DAY_MS)
  let date = dates.get(day)
  if (date === undefined) {
    if (dates.size >= MAX_DATES) dates.clear()
    date = new Date(milliseconds).toISOString().slice(0, -'00:00:00.000Z'.length)
    dates.set(day, date)
  }
  const ms = milliseconds - day * DAY_MS
  return `${date}${pad(ms / HOUR_MS, 2)}:${pad((ms / MINUTE_MS) % 60, 2)}:${pad((ms / 1000) % 60, 2)}.${pad(ms % 1000, 3)}Z`
}

export function toOptionalTime(milliseconds: number | null): string | null {
  return milliseconds === null ? null : toTime(milliseconds)
}

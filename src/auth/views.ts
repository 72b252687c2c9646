// What leaves the engine. Each field is named here, so that a new column is never exposed by accident.
import type { SessionRecord, UserRecord } from './store.ts'

export interface User {
  id: string
  name: string | null
  /** As the user typed it. It is not verified, and never signs in or links. */
  email: string | null
  ensName: string | null
  /** Oldest first. */
  accounts: { account: string; address: string }[]
  createdAt: string
}

export interface Session {
  id: string
  userId: string
  address: string
  /** The CAIP-10 name of what signed. Key your data on this or on `userId`, not on `address`. */
  account: string
  chainId: number
  method: 'key' | 'contract'
  roles: string[]
  name: string | null
  /** Whether this is an API token. */
  isUserCreated: boolean
  allowedOrigins: string | null
  createdAt: string
  expiresAt: string | null
  revokedAt: string | null
}

export interface Identity {
  user: User
  session: Session
}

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
    allowedOrigins: record.allowedOrigins,
    createdAt: toTime(record.createdAt),
    expiresAt: toOptionalTime(record.expiresAt),
    revokedAt: toOptionalTime(record.revokedAt),
  }
}

export function toTime(milliseconds: number): string {
  return new Date(milliseconds).toISOString()
}

export function toOptionalTime(milliseconds: number | null): string | null {
  return milliseconds === null ? null : toTime(milliseconds)
}

// What the engine asks of a database. Times are milliseconds since 1970. Each write is one durable transaction.

import { AuthError } from '../../../errors.ts'
import type { AdminKeyOperations } from './admin-keys.ts'
import type { ArtifactOperations } from './artifacts.ts'
import type { AttemptOperations } from './attempts.ts'
import type { AuditOperations } from './audit.ts'
import type { BrakeOperations } from './brake.ts'
import type { ClientOperations } from './clients.ts'
import type { DiscordOperations } from './discord.ts'
import type { ErasureOperations } from './erasure.ts'
import type { HandoffOperations } from './handoffs.ts'
import type { ImportOperations } from './imports.ts'
import type { KeyOperations } from './keys.ts'
import type { LinkOperations } from './links.ts'
import type { ListingOperations } from './listings.ts'
import type { LoginOperations } from './logins.ts'
import type { MemberOperations } from './members.ts'
import type { OutboxOperations } from './outbox.ts'
import type { PolicyOperations } from './policy.ts'
import type { PruneOperations } from './prune.ts'
import type { RoleOperations } from './roles.ts'
import type { RuleOperations } from './rules.ts'
import type { SessionOperations } from './sessions.ts'
import type { SyncOperations } from './syncs.ts'
import type { TicketOperations } from './tickets.ts'
import type { UserOperations } from './users.ts'

export interface Inspection {
  /** How many migrations it has had: 0 if there is no database. */
  format: number
  latestFormat: number
  /** The roles of a host's web API that have a right on any of our tables. */
  exposedTo: string[]
}

export interface StoreOperations
  extends AdminKeyOperations,
    ArtifactOperations,
    AttemptOperations,
    AuditOperations,
    BrakeOperations,
    ClientOperations,
    DiscordOperations,
    ErasureOperations,
    HandoffOperations,
    ImportOperations,
    KeyOperations,
    LinkOperations,
    ListingOperations,
    LoginOperations,
    MemberOperations,
    OutboxOperations,
    PolicyOperations,
    PruneOperations,
    RoleOperations,
    RuleOperations,
    SessionOperations,
    SyncOperations,
    TicketOperations,
    UserOperations {
  /** The same for two stores of one database. It may hold a password, so it is never logged. */
  readonly location: string
  /** Resolves to the number of migrations that it had to apply. */
  migrate(): Promise<number>
  /** Looks at the database as it is, and neither makes nor migrates it. */
  inspect(): Promise<Inspection>
  ping(): Promise<void>
  /** Reports the text of each statement from now on, and never its values. */
  trace(listener: (sql: string) => void): void
  /** Where to say that an older database has been migrated, in place of `console.warn`. */
  announceUpgrade(listener: (notice: string) => void): void
  /** Copies the database as it is, and never migrates it. */
  backup(path: string): Promise<void>
  close(): Promise<void>
}

const OPERATIONS = Symbol.for('walletgate.store')
declare const OPAQUE: unique symbol

/** A database, from `sqliteStore` or `postgresStore`. What is inside is private, so that it can change. */
export interface Store {
  readonly [OPAQUE]: true
}

export function wrapStore(operations: StoreOperations): Store {
  return { [OPERATIONS]: operations } as unknown as Store
}

export function unwrapStore(store: unknown): StoreOperations {
  const operations = (store as { [OPERATIONS]?: StoreOperations } | undefined)?.[OPERATIONS]
  if (!operations)
    throw new AuthError('INVALID_CONFIGURATION', 'store must come from sqliteStore() or postgresStore().')
  return operations
}

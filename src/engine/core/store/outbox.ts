import type { AuditEvent, AuditRecord, Stamp } from './audit.ts'

export const WEBHOOK_RECEIVER = 'webhook'

/** The `dueAt` of a delivery that an admin has retried. It is before every other, and no pause holds it back. */
export const AT_ONCE = 0

/** A request that is owed to a receiver. It is written in the transaction of its event. */
export interface DeliveryRecord {
  id: number
  receiver: string
  /** A webhook points at its audit row and copies none of it, so that erasure has one place to look. */
  auditId: number | null
  /** What else the request needs, as JSON. */
  payload: string
  createdAt: number
  tries: number
  /** `null` once it is delivered or given up. */
  dueAt: number | null
  deliveredAt: number | null
  lastError: string | null
}

export interface Delivery extends DeliveryRecord {
  audit: AuditRecord | undefined
}

export type DeliveryOutcome = Pick<DeliveryRecord, 'id' | 'tries' | 'dueAt' | 'deliveredAt' | 'lastError'>

export interface DeliveryFilter {
  status?: 'pending' | 'delivered' | 'failed' | undefined
  first: number
  after?: number | undefined
}

export interface OutboxOperations {
  /** Queues a webhook for each of these events from now on. `onQueued` is called after such a commit, and on opening. */
  queueWebhooks(events: readonly AuditEvent[], onQueued: () => void): void
  /** Counts a try for those that are due by `dueBy`, and keeps them from other replicas until `leaseEndsAt`. */
  claimDeliveries(receiver: string, limit: number, dueBy: number, leaseEndsAt: number): Promise<Delivery[]>
  /** Makes those due now that are due after `latest`, which is another time for one that is pausing after a failure. */
  hastenDeliveries(receiver: string, latest: { unfailed: number; failed: number }, now: number): Promise<void>
  settleDeliveries(outcomes: DeliveryOutcome[]): Promise<void>
  /** Newest first. */
  listDeliveries(filter: DeliveryFilter): Promise<Delivery[]>
  /** Makes it due at once, with all of its tries. `false` if there is none. */
  retryDelivery(id: number, stamp: Stamp): Promise<boolean>
}

// When the next role sync is due, and of what kind. It reads nothing and writes nothing.
import { isFuture } from '../../util/duration.ts'
import type { FinishedSync, Sync, Syncs } from '../core/store/syncs.ts'

export interface Situation {
  now: number
  periodMs: number
  policyVersion: number
}

export const LEASE_MS = 15_000
const FIRST_RETRY_MS = 30_000

export function isLeased({ running }: Syncs, now: number): boolean {
  return running !== undefined && now < running.leaseEndsAt && !isFuture(running.leaseEndsAt - LEASE_MS, now)
}

export function planSync(syncs: Syncs, { now, periodMs, policyVersion }: Situation): Sync | undefined {
  const { running, last } = syncs
  if (isLeased(syncs, now)) return undefined
  if (running) return running.policyVersion === policyVersion ? running : newSync(now, policyVersion)
  if (last?.policyVersion !== policyVersion) return newSync(now, policyVersion)
  const isOfWrongClock = isFuture(Math.max(last.startedAt, last.finishedAt), now)
  if (now >= last.startedAt + periodMs || isOfWrongClock) return newSync(now, policyVersion)
  return isRetryDue(last, now) ? retryOf(last) : undefined
}

export function newSync(startedAt: number, policyVersion: number, confirmed: string[] = []): Sync {
  const counts = { users: 0, changed: 0, unanswered: 0 }
  return { startedAt, policyVersion, confirmed, isRetry: false, ...counts, braked: [], longUnanswered: [] }
}

/** It asks only about those who have had no answer stored since the sync began. */
export function retryOf({ startedAt, policyVersion, confirmed, changed }: Sync): Sync {
  return { ...newSync(startedAt, policyVersion, confirmed), isRetry: true, changed }
}

/** The pauses double, so that a question which is never answered does not use up a provider's quota. */
function isRetryDue({ unanswered, braked, startedAt, finishedAt }: FinishedSync, now: number): boolean {
  const isIncomplete = unanswered > 0 || braked.length > 0
  return isIncomplete && now >= finishedAt + Math.max(FIRST_RETRY_MS, finishedAt - startedAt)
}

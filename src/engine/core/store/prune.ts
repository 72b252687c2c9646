export interface PruneOperations {
  pruneAttempts(now: number): Promise<void>
  pruneSessions(endedBefore: number): Promise<void>
  /** Spares a row whose webhook is still owed. */
  pruneAudit(before: number): Promise<void>
  pruneDeliveries(before: number): Promise<void>
}

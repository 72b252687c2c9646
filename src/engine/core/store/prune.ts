export interface PruneOperations {
  /** Attempts, hand-offs, the provider's artifacts, and the logins of expired sessions. */
  pruneExpired(now: number): Promise<void>
  pruneSessions(endedBefore: number): Promise<void>
  /** Spares a row whose webhook is still owed. */
  pruneAudit(before: number): Promise<void>
  pruneDeliveries(before: number): Promise<void>
}

export interface PruneOperations {
  /** Attempts, hand-offs, tickets, the provider's artifacts, and the logins of expired sessions. */
  pruneExpired(now: number): Promise<void>
  pruneSessions(endedBefore: number): Promise<void>
  /** Spares a row whose webhook is still owed, unless it is from before `owedBefore` too. */
  pruneAudit(before: number, owedBefore: number): Promise<void>
  pruneDeliveries(before: number): Promise<void>
}

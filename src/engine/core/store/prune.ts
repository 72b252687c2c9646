export interface PruneOperations {
  pruneAttempts(now: number): Promise<void>
  pruneSessions(endedBefore: number): Promise<void>
}

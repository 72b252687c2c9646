/** One role sync: a walk over every user. One that release 0.3 stored has only its times and counts. */
export interface Sync {
  startedAt: number
  policyVersion: number
  /** The roles whose losses an admin has confirmed. */
  confirmed: string[]
  isRetry: boolean
  /** The id of the last user done. */
  after?: string | undefined
  users: number
  changed: number
  unanswered: number
  /** The roles for which the brake held something back. */
  braked: string[]
  /** The ids of the first few users who have been unanswered for a day. */
  longUnanswered: string[]
}

export type FinishedSync = Sync & { finishedAt: number }

export interface Syncs {
  /** Until its lease ends, no other replica may take it up. */
  running?: Sync & { leaseEndsAt: number }
  last?: FinishedSync | undefined
}

export interface SyncOperations {
  findSyncs(): Promise<Syncs>
  /** `false` if they are no longer `before`, because another replica wrote first. */
  replaceSyncs(before: Syncs, after: Syncs): Promise<boolean>
}

/** One walk over every user's roles. */
export interface Pass {
  startedAt: number
  /** Answers that were given up to this time are asked for again. */
  dueUpTo: number
  rulesHash: string
  /** The id of the last user done. */
  after?: string | undefined
  users: number
  changed: number
  unanswered: number
}

export interface Passes {
  /** Until its lease ends, no other replica may take it up. */
  running?: (Pass & { leaseEndsAt: number }) | undefined
  last?: (Pass & { finishedAt: number }) | undefined
}

export interface PassOperations {
  findPasses(): Promise<Passes>
  /** `false` if they are no longer `before`, because another replica wrote first. */
  replacePasses(before: Passes, after: Passes): Promise<boolean>
}

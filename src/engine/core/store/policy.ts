import type { RulesRecord } from './rules.ts'

/** Which rules are in force. Only those who have the same rules may write a user's roles. */
export interface PolicyRecord {
  /** It rises each time that other rules come into force. */
  version: number
  /** An option of `createAuth` counts as a file. */
  source: 'file' | 'database'
  hash: string
  /** Until then, an engine that has that file is taken to be running. */
  leaseEndsAt: number
}

/** All that an engine looks at every few seconds, in one read. */
export interface FoundPolicy {
  /** There is none until some rules have been in force. */
  inForce: PolicyRecord | undefined
  /** Only if a version of them was named, and they have another. */
  storedRules: RulesRecord | undefined
  /** The roles for which the brake is counting. */
  talliedRoles: string[]
}

export interface PolicyOperations {
  findPolicy(knownRulesVersion?: number): Promise<FoundPolicy>
  /** `false` if it is no longer `before`, because another engine wrote first. */
  replacePolicy(before: PolicyRecord | undefined, after: PolicyRecord): Promise<boolean>
}

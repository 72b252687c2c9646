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

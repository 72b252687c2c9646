import type { Stamp } from './audit.ts'
import type { AccountRecord } from './users.ts'

/** One account of an import. */
export interface Member extends AccountRecord {
  name: string | null
  email: string | null
  roles: string[]
  isDisabled: boolean
}

export interface ImportReport {
  added: number
  /** Those who were registered already, and gained a role, or a name or email that they lacked. */
  updated: number
  unchanged: number
  /** Those marked as disabled who were registered already, and are not banned. An import bans only new users. */
  unbanned: number
}

export interface ImportOptions {
  isDryRun: boolean
  onProgress(done: number): void
}

export interface ImportOperations {
  /** Stores them in short steps, with one audit row for all. If it fails, the steps that it reported stay. */
  importUsers(members: Member[], options: ImportOptions, stamp: Stamp): Promise<ImportReport>
}

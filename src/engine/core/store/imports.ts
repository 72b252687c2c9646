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
}

export interface ImportOptions {
  isDryRun: boolean
  onProgress(done: number): void
}

export interface ImportOperations {
  importUsers(members: Member[], options: ImportOptions, stamp: Stamp): Promise<ImportReport>
}

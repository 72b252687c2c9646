import type { Stamp } from './audit.ts'
import type { AccountRecord } from './users.ts'

/** One account of an import. */
export interface Member extends AccountRecord {
  /** The first line of the file that lists it. */
  line: number
  name: string | null
  email: string | null
  roles: string[]
  /** `undefined` if the file does not say. */
  isDisabled: boolean | undefined
}

export interface ImportReport {
  added: number
  /** Those who were registered already, and gained a role, or a name or email that they lacked. */
  updated: number
  unchanged: number
}

/** A value of a member that is not stored, because the user has another. An import bans only new users, and lifts no ban. */
export type KeptValue = { member: Member } & ({ field: 'name' | 'email'; kept: string } | { field: 'isDisabled' })

export interface ImportOptions {
  isDryRun: boolean
  onProgress(done: number): void
  onKept(value: KeptValue): void
}

export interface ImportOperations {
  /** Stores them in short steps, with one audit row for all. If it fails, the steps that it reported stay. */
  importUsers(members: Member[], options: ImportOptions, stamp: Stamp): Promise<ImportReport>
}

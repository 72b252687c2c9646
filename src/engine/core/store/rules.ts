import type { Stamp } from './audit.ts'

/** The access rules, where no file or option gives them. Only the latest version is kept. */
export interface RulesRecord {
  /** Counted from 1. */
  version: number
  json: string
}

export interface RuleOperations {
  findRules(): Promise<RulesRecord | undefined>
  /** `false` unless they are the very next version. `detail` is for the audit row. */
  saveRules(rules: RulesRecord, detail: string, stamp: Stamp): Promise<boolean>
  /** The ids of users who are not banned, drawn at random, and how many such users there are. */
  sampleUsers(size: number): Promise<{ ids: string[]; total: number }>
}

import type { Stamp } from './audit.ts'

/** `held` is a loss that the brake holds back, and `released` one that it held and would now let through. */
export type TallyOutcome = 'kept' | 'lost' | 'held' | 'released'

/** The ids of the users who were just read, by what that means for one role. */
export interface RoleReads {
  keeping: string[]
  losing: string[]
  /** They gain it, or lose it for a reason that is not in doubt, so they leave the tally. */
  settled: string[]
}

export type TallyVerdict = 'close' | 'count' | 'hold'

export interface TallyOptions {
  at: number
  /** Reads up to this time no longer count, unless the brake is holding. */
  staleUpTo: number
  judge(tally: { keeping: number; losing: number; isHeld: boolean }): TallyVerdict
}

export interface HeldLosses {
  role: string
  losing: number
}

export interface BrakeOperations {
  /** Adds the reads to the role's tally, in which a user counts once. Gives those of `losing` who must not lose it. */
  tallyReads(
    role: string,
    reads: RoleReads,
    options: TallyOptions,
  ): Promise<{ verdict: TallyVerdict; heldIds: string[] }>
  listHeldLosses(): Promise<HeldLosses[]>
  /** With a stamp, it is audited as an admin's confirmation. */
  clearTallies(roles: string[], stamp?: Stamp): Promise<void>
}

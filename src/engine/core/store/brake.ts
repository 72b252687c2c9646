/** `held` is a loss that the brake holds back, and `released` one that it held and would now let through. */
export type TallyOutcome = 'kept' | 'lost' | 'held' | 'released'

import { HOUR_MS, isFuture } from '../../util/duration.ts'

/** A time in which this replica sends a receiver only what an admin retries. */
export interface Pause {
  /** Makes it last at least so long from now, up to an hour. Gives its end. */
  extend(milliseconds: number): number
  isOn(): boolean
}

export function createPause(now: () => number): Pause {
  let setAt = 0
  let endsAt = 0
  // One that was set while the clock was ahead is over.
  const isOn = (): boolean => now() < endsAt && !isFuture(setAt, now())
  return {
    isOn,
    extend(milliseconds) {
      const end = now() + Math.min(HOUR_MS, Math.ceil(milliseconds))
      if (!isOn() || end > endsAt) [setAt, endsAt] = [now(), end]
      return endsAt
    },
  }
}

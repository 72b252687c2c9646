const SECONDS_BY_UNIT: [RegExp, number][] = [
  [/^(?:s|secs?|seconds?)?$/, 1],
  [/^(?:m|mins?|minutes?)$/, 60],
  [/^(?:h|hrs?|hours?)$/, 3600],
  [/^(?:d|days?)$/, 86_400],
  [/^(?:w|weeks?)$/, 604_800],
  [/^(?:y|years?)$/, 31_557_600],
]

export const MINUTE_MS = 60_000
export const HOUR_MS = 60 * MINUTE_MS
export const DAY_MS = 24 * HOUR_MS

/** Milliseconds for a number of seconds or a duration such as `10m`, else NaN. */
export function parseDuration(value: unknown): number {
  const [, amount, unit = ''] = /^(\d+(?:\.\d+)?) ?([a-z]*)$/.exec(String(value)) ?? []
  const seconds = SECONDS_BY_UNIT.find(([pattern]) => pattern.test(unit))?.[1]
  return Math.round(Number(amount) * Number(seconds) * 1000)
}

/** Further ahead than replicas' clocks differ. Such a time came from a wrong clock, so what bears it is due. */
export function isFuture(time: number, now: number): boolean {
  return time > now + MINUTE_MS
}

export function sleep(milliseconds: number): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, milliseconds))
}

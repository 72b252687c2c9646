import { AuthError, quote } from '../errors.ts'

const DATE_TIME =
  /^(\d{4})-(0[1-9]|1[0-2])-(\d\d)T([01]\d|2[0-3]):([0-5]\d):([0-5]\d|60)(\.\d+)?(?:Z|([+-])([01]\d|2[0-3]):([0-5]\d))$/i
const DAY_MS = 86_400_000
// `Date.UTC` reads years below 100 as 19xx. The calendar repeats every 400 years, so count from a later cycle.
const CYCLE_MS = 146_097 * DAY_MS

/** Milliseconds since 1970 for an RFC 3339 time, else NaN. Unlike `Date.parse`, it knows no 30 February. */
export function parseTime(text: string): number {
  const parts = DATE_TIME.exec(text)
  if (!parts) return Number.NaN
  const part = (index: number): number => Number(parts[index] ?? 0)
  const year = part(1) + 400
  const day = Date.UTC(year, part(2) - 1, part(3))
  if (part(3) < 1 || day >= Date.UTC(year, part(2))) return Number.NaN
  const offsetMinutes = (part(9) * 60 + part(10)) * (parts[8] === '-' ? -1 : 1)
  const time = day - CYCLE_MS + ((part(4) * 60 + part(5) - offsetMinutes) * 60 + part(6)) * 1000
  // A leap second is the last of a UTC day.
  if (part(6) === 60 && time % DAY_MS !== 0) return Number.NaN
  return parts[7] ? time + Number(parts[7].slice(1, 4).padEnd(3, '0')) : time
}

/** A caller's `time` option. One that is no date must not pass for a time at which nothing has expired. */
export function readTime(time: Date | string | number | undefined): number {
  const milliseconds = time == null ? Date.now() : new Date(time).getTime()
  if (Number.isNaN(milliseconds)) throw new AuthError('BAD_REQUEST', `time must be a date, not ${quote(String(time))}.`)
  return milliseconds
}

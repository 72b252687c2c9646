// A name that is passed over could open a gate or change data, so one that is not understood is an error.
import { AuthError, quote } from '../errors.ts'

/** The options of a guard or a verifier. A slip there is the developer's, and never the visitor's. */
export function checkOptions(taker: string, given: unknown, known: readonly string[]): void {
  const fault = findUnknownName(taker, given, known)
  if (fault) throw new AuthError('INVALID_CONFIGURATION', fault)
}

/** The names in a query, a body or an operation's input. */
export function checkNames(taker: string, given: unknown, known: readonly string[]): void {
  const fault = findUnknownName(taker, given, known)
  if (fault) throw new AuthError('BAD_REQUEST', fault)
}

function findUnknownName(taker: string, given: unknown, known: readonly string[]): string | undefined {
  // A number is the index that `map` hands to its callback.
  if (given == null || typeof given === 'number') return undefined
  const isObject = typeof given === 'object' && !Array.isArray(given)
  const unknown = isObject ? Object.keys(given).find((name) => !known.includes(name)) : String(given)
  if (unknown === undefined) return undefined
  const takes = known.length === 0 ? 'no options' : `${isObject ? '' : 'an object with '}${known.join(', ')}`
  return `${taker} does not take ${quote(unknown)}. It takes ${takes}.`
}

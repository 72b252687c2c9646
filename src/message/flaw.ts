import { printable } from '../errors.ts'

/** Where a value breaks the grammar (counted from 0), and the rule that it breaks. */
export type Flaw = readonly [offset: number, rule: string]

/** The first character of `text` that matches `forbidden`, named so that invisible ones can be found too. */
export function findForbidden(text: string, forbidden: RegExp, allowed: string): Flaw | undefined {
  const offset = text.search(forbidden)
  if (offset < 0) return undefined
  const point = text.codePointAt(offset) ?? 0
  const hex = point.toString(16).toUpperCase().padStart(4, '0')
  const name = point === 10 ? 'a line break' : `"${printable(String.fromCodePoint(point))}"`
  return [offset, `${name} (U+${hex}) is not allowed; use only ${allowed}`]
}

export function shift(flaw: Flaw | undefined, by: number): Flaw | undefined {
  return flaw && [flaw[0] + by, flaw[1]]
}

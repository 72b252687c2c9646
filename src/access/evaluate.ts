import type { Link } from '../errors.ts'
import type { Condition, Holding } from './rules.ts'

/** `undefined` is "cannot tell": a chain's answer is missing. */
export type Verdict = boolean | undefined

export interface Facts {
  accounts: readonly { account: string }[]
  holds(holding: Holding): Verdict
}

// A role may have thousands of conditions, and a refusal must stay a sentence.
const MAX_WORDING = 400
const MAX_LINKS = 10

export function evaluate(condition: Condition, facts: Facts): Verdict {
  if (condition.kind === 'accounts') return facts.accounts.some(({ account }) => condition.accounts.has(account))
  if (condition.kind === 'holding') return facts.holds(condition)
  if (condition.kind === 'unusable') return undefined
  const verdicts = condition.parts.map((part) => evaluate(part, facts))
  // One part can settle it, whatever is unknown about the others.
  const decisive = condition.kind === 'any'
  if (verdicts.includes(decisive)) return decisive
  return verdicts.includes(undefined) ? undefined : !decisive
}

/** What is still needed to meet a condition, in words. */
export function describeLack(condition: Condition, facts: Facts, isNested = false): string {
  if (condition.label) return condition.label
  if (condition.kind === 'accounts') return 'a place on its list of accounts'
  if (condition.kind === 'holding') return condition.asset.describe(condition.min)
  if (condition.kind === 'unusable') return 'something that this server cannot check'
  const lacking = condition.parts.filter((part) => evaluate(part, facts) !== true)
  const words = [...new Set(lacking.map((part) => describeLack(part, facts, lacking.length > 1)))]
  const joined = shorten(words, condition.kind).join(condition.kind === 'any' ? ', or ' : ', and ')
  return isNested && words.length > 1 ? `(${joined})` : joined
}

function shorten(words: string[], kind: 'any' | 'all'): string[] {
  let length = 0
  const shown = words.filter((word, index) => {
    length += word.length
    return index === 0 || length <= MAX_WORDING
  })
  const left = words.length - shown.length
  if (left === 0) return words
  if (left === 1) return [...shown, 'one other thing']
  return [...shown, `${kind === 'any' ? 'one of ' : ''}${left.toLocaleString('en')} other things`]
}

/** Where to get what is still needed. */
export function findLinks(condition: Condition, facts: Facts): Link[] {
  if (evaluate(condition, facts)) return []
  const own = condition.url ? [{ label: describeLack(condition, facts), url: condition.url }] : []
  const inner = 'parts' in condition ? condition.parts.flatMap((part) => findLinks(part, facts)) : []
  return [...own, ...inner].slice(0, MAX_LINKS)
}

// What the chains last said of a user's tokens, and the form in which the user's record keeps that.
import type { Verdict } from '../../access/evaluate.ts'
import { isFuture } from '../../util/duration.ts'
import type { AccountRecord, UserRecord } from '../core/store/users.ts'

export interface Answer {
  /** Unknown once the user's accounts have changed, so that linking and unlinking take effect at once. */
  isMet: Verdict
  checkedAt: number
  /** There is none if the user has no account on that chain, so that it was not asked. */
  block?: number | undefined
}

/** By the key of each holding in the rules. */
export type Answers = Record<string, Answer | undefined>

export interface Holdings {
  answers: Answers
  /** The role that this user needs to be admitted, or `null` for none. Release 0.3 did not note it. */
  required?: string | null | undefined
  /** Since when every try has left some question without an answer. */
  unansweredSince?: number | undefined
}

/** Answers that were given up to `dueUpTo` no longer count. */
export interface Freshness {
  dueUpTo: number
  now: number
}

interface Stored extends Omit<Holdings, 'answers'> {
  accounts: string
  answers: Record<string, [isMet: boolean | null, checkedAt: number, block?: number | null | undefined]>
}

export const ANY_AGE: Freshness = { dueUpTo: 0, now: Infinity }

export function decodeHoldings({ holdings, accounts }: Pick<UserRecord, 'holdings' | 'accounts'>): Holdings {
  if (holdings === null) return { answers: {}, required: null }
  const stored: Stored = JSON.parse(holdings)
  const isOfOtherAccounts = stored.accounts !== fingerprint(accounts)
  const answers: Answers = {}
  for (const [key, [isMet, checkedAt, block]] of Object.entries(stored.answers))
    answers[key] = { isMet: isOfOtherAccounts ? undefined : (isMet ?? undefined), checkedAt, block: block ?? undefined }
  return { answers, required: stored.required, unansweredSince: stored.unansweredSince }
}

export function encodeHoldings({ answers, required, unansweredSince }: Holdings, accounts: AccountRecord[]): string {
  const stored: Stored = { accounts: fingerprint(accounts), answers: {}, required, unansweredSince }
  for (const [key, answer] of Object.entries(answers))
    if (answer) stored.answers[key] = [answer.isMet ?? null, answer.checkedAt, answer.block]
  return JSON.stringify(stored)
}

/** The record names the accounts that it is about, and erasure must not have to look there. */
export function withoutAccount(holdings: string, account: string): string {
  const stored: Stored = JSON.parse(holdings)
  return JSON.stringify({ ...stored, accounts: stored.accounts.replace(account, 'unlinked') })
}

export function isDue(answer: Answer | undefined, { dueUpTo, now }: Freshness): boolean {
  return answer?.isMet === undefined || answer.checkedAt <= dueUpTo || isFuture(answer.checkedAt, now)
}

/** By the chain's own order first, since replicas' clocks differ. */
export function newerOf(one: Answer, other: Answer | undefined): Answer {
  if (other?.isMet === undefined) return one
  const lead = (other.block ?? 0) - (one.block ?? 0) || other.checkedAt - one.checkedAt
  return lead > 0 ? other : one
}

export function fingerprint(accounts: AccountRecord[]): string {
  return accounts.map(({ account }) => account).join()
}

// What the chains said of a user's tokens, and the form in which the user's record keeps that.
import type { AccountRecord, UserRecord } from '../core/store/users.ts'

export interface Answer {
  isMet: boolean
  checkedAt: number
  /** There is none if the user has no account on that chain, so that it was not asked. */
  block?: number | undefined
}

/** By the key of each holding in the rules. */
export type Answers = Record<string, Answer | undefined>

export interface Holdings {
  answers: Answers
  /** The version of the stored rules by which the roles were worked out. */
  rulesVersion?: number | undefined
}

/** A user, or an account that has none. */
export type Holder = Pick<UserRecord, 'accounts' | 'grantedRoles' | 'holdings' | 'heldRoles'>

interface Stored extends Omit<Holdings, 'answers'> {
  accounts: string
  answers: Record<string, [isMet: boolean, checkedAt: number, block?: number | null | undefined]>
}

/** Answers about other accounts count as long out of date, so that linking and unlinking take effect at once. */
export function decodeHoldings({ holdings, accounts }: Pick<Holder, 'holdings' | 'accounts'>): Holdings {
  if (holdings === null) return { answers: {} }
  const stored: Stored = JSON.parse(holdings)
  const isVoid = stored.accounts !== fingerprint(accounts)
  const answers: Answers = {}
  for (const [key, [isMet, checkedAt, block]] of Object.entries(stored.answers))
    answers[key] = { isMet: isMet && !isVoid, checkedAt: isVoid ? 0 : checkedAt, block: block ?? undefined }
  return { answers, rulesVersion: stored.rulesVersion }
}

export function encodeHoldings({ answers, rulesVersion }: Holdings, accounts: AccountRecord[]): string {
  const stored: Stored = { accounts: fingerprint(accounts), answers: {}, rulesVersion }
  for (const [key, answer] of Object.entries(answers))
    if (answer) stored.answers[key] = [answer.isMet, answer.checkedAt, answer.block]
  return JSON.stringify(stored)
}

export function isDue(answer: Answer | undefined, dueUpTo: number): boolean {
  return answer === undefined || answer.checkedAt === 0 || answer.checkedAt <= dueUpTo
}

/** By the chain's own order first, since replicas' clocks differ. */
export function newerOf(one: Answer, other: Answer | undefined): Answer {
  if (!other || other.checkedAt === 0) return one
  const lead = (other.block ?? 0) - (one.block ?? 0) || other.checkedAt - one.checkedAt
  return lead > 0 ? other : one
}

export function fingerprint(accounts: AccountRecord[]): string {
  return accounts.map(({ account }) => account).join()
}

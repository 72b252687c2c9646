// The only writer of a user's record. The door, a sign-in, a link and the role sync all bring their readings here.
import type { Rules } from '../../access/rules.ts'
import type { Engine } from '../core/engine.ts'
import type { ReviseRoles } from '../core/store/roles.ts'
import type { RolesRecord, UserRecord } from '../core/store/users.ts'
import { applyBrake, type Brake, createBrake } from './brake.ts'
import { compareAccess, decide, decideByRecord, factsOf, type Holder, recordedRoles } from './decide.ts'
import {
  ANY_AGE,
  type Answers,
  decodeHoldings,
  encodeHoldings,
  fingerprint,
  type Holdings,
  isDue,
  newerOf,
} from './record.ts'

/** The rules under which some work began. */
export interface Terms {
  rules: Rules
  /** The policy's, or `undefined` if other rules were in force. */
  version: number | undefined
  /** An answer that was not just given is sure only if it is later than this. */
  dueUpTo: number
}

/** What the chains have just said of someone. */
export interface Reading<Whom extends Holder = UserRecord> {
  /** As they were when the chains were asked. */
  user: Whom
  answers: Answers
  /** Whether no question was left open. */
  isAnswered: boolean
}

export interface Revision {
  /** For the store, which writes the record together with the events and all that follows from it. */
  revise: ReviseRoles
  /** Whether the brake, or other rules being in force, keeps some of the answers out of the record. */
  isWithheld: boolean
}

export interface Outcome {
  /** As they now are. */
  user: UserRecord
  /** Whether the record took all of the answers. */
  isStored: boolean
}

// As many writes as share a transaction, so that a sign-in never waits behind more.
const WRITES_AT_ONCE = 64

export function termsOf({ rules, policy }: Engine, dueUpTo: number): Terms {
  return { rules, version: policy.version, dueUpTo }
}

export function toReading<Whom extends Holder>(
  { config }: Engine,
  { rules, dueUpTo }: Terms,
  user: Whom,
  known: Answers,
  answers: Answers,
): Reading<Whom> {
  const freshness = { dueUpTo, now: config.now() }
  const isAnswered =
    rules.isComplete && rules.holdings.every(({ key }) => answers[key] || !isDue(known[key], freshness))
  return { user, answers, isAnswered }
}

/** Stores what follows from each reading, unless the brake holds it back or the rules are no longer in force. */
export async function reconcile(engine: Engine, terms: Terms, readings: Reading[], brake?: Brake): Promise<Outcome[]> {
  const revisions = await prepareRevisions(engine, terms, readings, brake)
  const outcomes: Outcome[] = []
  for (let start = 0; start < readings.length; start += WRITES_AT_ONCE) {
    const writes = readings.slice(start, start + WRITES_AT_ONCE).map(async ({ user }, index) => {
      const { revise, isWithheld } = revisions[start + index] as Revision
      const revised = await engine.store.reviseRoles(user, revise)
      return { user: revised ?? user, isStored: revised !== undefined && !isWithheld }
    })
    outcomes.push(...(await Promise.all(writes)))
  }
  return outcomes
}

/** The first half of `reconcile`, for a sign-in, which writes in its own transaction. */
export async function prepareRevisions(
  engine: Engine,
  terms: Terms,
  readings: Reading[],
  brake = createBrake(),
): Promise<Revision[]> {
  if (terms.version === undefined || terms.version !== engine.policy.version)
    return readings.map(() => ({ revise: () => undefined, isWithheld: true }))
  const withheld = await applyBrake(engine, terms.rules, readings, brake)
  return readings.map((reading) => {
    const answers = { ...reading.answers }
    for (const key of withheld.get(reading.user.id) ?? []) if (!answers[key]?.isMet) delete answers[key]
    return { revise: toRevise(engine, terms, { ...reading, answers }), isWithheld: withheld.has(reading.user.id) }
  })
}

/** A newcomer has no role to lose, so theirs needs no brake. */
export function toRevise({ config }: Engine, terms: Terms, reading: Reading<Holder>): ReviseRoles {
  const { rules, version } = terms
  return (user) => {
    if (version === undefined || fingerprint(user.accounts) !== fingerprint(reading.user.accounts)) return undefined
    if (rules.roles.size === 0 && user.holdings === null) return undefined
    const at = config.now()
    const record = nextRecord(terms, reading, user, at)
    const isSame = record.holdings === user.holdings && record.heldRoles.join() === user.heldRoles.join()
    // With no chain to ask, only the time can be new.
    const isTimeDue = rules.roles.size > 0 && rules.holdings.length === 0 && (user.rolesCheckedAt ?? 0) <= terms.dueUpTo
    if (isSame && !isTimeDue) return undefined
    return { record, access: compareAccess(rules, user, { ...user, ...record }), policyVersion: version, at }
  }
}

/** Whatever rests on an answer that is not sure stays as it was: a role, and also whether the user is admitted. */
function nextRecord({ rules, dueUpTo }: Terms, reading: Reading<Holder>, user: UserRecord, now: number): RolesRecord {
  const stored = decodeHoldings(user)
  const answers = mergeAnswers(rules, reading, user, stored)
  const sure: Answers = {}
  for (const { key } of rules.holdings)
    if (reading.answers[key] || !isDue(answers[key], { dueUpTo, now })) sure[key] = answers[key]

  const byRule = decide(rules, { grantedRoles: [], disabledAt: null }, factsOf(user, sure, ANY_AGE))
  const heldRoles = [...byRule.roles, ...byRule.unknown.filter((role) => user.heldRoles.includes(role))].sort()
  // A role that has just become required shuts nobody out before the chain has said that they lack it.
  const isExcused =
    byRule.isAdmitted === undefined &&
    !recordedRoles(user).includes(rules.required as string) &&
    decideByRecord(rules, { ...user, disabledAt: null }).isAdmitted

  const holdings: Holdings = {
    answers,
    required: isExcused ? null : (rules.required ?? null),
    unansweredSince: reading.isAnswered ? undefined : Math.min(now, stored.unansweredSince ?? now),
  }
  return {
    holdings: encodeHoldings(holdings, user.accounts),
    heldRoles,
    rolesCheckedAt: rules.isComplete ? findOldest(rules, answers, now) : user.rolesCheckedAt,
  }
}

function mergeAnswers(rules: Rules, reading: Reading<Holder>, user: UserRecord, stored: Holdings): Answers {
  // A replica that cannot read some of the rules cannot tell which answers are no longer needed.
  const answers: Answers = rules.isComplete ? {} : { ...stored.answers }
  // The reading was measured against the answers that it began with. Only one that was written since can be newer.
  const earlier = user.holdings === reading.user.holdings ? stored.answers : decodeHoldings(reading.user).answers
  for (const { key } of rules.holdings) {
    const [fresh, current] = [reading.answers[key], stored.answers[key]]
    const isRival = current?.block !== earlier[key]?.block || current?.checkedAt !== earlier[key]?.checkedAt
    answers[key] = fresh ? newerOf(fresh, isRival ? current : undefined) : current
  }
  return answers
}

function findOldest({ holdings }: Rules, answers: Answers, now: number): number | null {
  let oldest = now
  for (const { key } of holdings) {
    const answer = answers[key]
    if (answer?.isMet === undefined) return null
    oldest = Math.min(oldest, answer.checkedAt)
  }
  return oldest || null
}

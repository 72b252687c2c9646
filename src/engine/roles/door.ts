// Roles for someone who is here now: their answers are brought up to date, and a refusal says what is lacking.
import { describeLack, type Facts, findLinks } from '../../access/evaluate.ts'
import type { Condition, Rules } from '../../access/rules.ts'
import { AuthError, quote } from '../../errors.ts'
import { shortAddress } from '../../message/address.ts'
import type { Engine } from '../core/engine.ts'
import { OUTAGE_GRACE_MS } from '../core/single-flight.ts'
import type { ReviseRoles } from '../core/store/roles.ts'
import { type AccountRecord, UNCHECKED, type UserRecord } from '../core/store/users.ts'
import { decide, factsOf, type Holder } from './decide.ts'
import { readOne } from './read.ts'
import { prepareRevisions, type Reading, reconcile, type Terms, termsOf, toReading, toRevise } from './reconcile.ts'
import { type Answers, decodeHoldings, encodeHoldings, fingerprint, isDue, newerOf } from './record.ts'

export interface RoleCheck {
  roles: string[]
  /** Throws `ACCESS_DENIED` with what is lacking, or `CHAIN_UNAVAILABLE` if that cannot be told. */
  requireRole(role: string | undefined): void
  /** Throws `CHAIN_UNAVAILABLE` if `roles` may lack one, for an app that would take a missing role for a lost one. */
  requireKnownRoles(): void
}

export interface Admission {
  roles: string[]
  /** For the sign-in's own transaction. */
  reviseRoles: ReviseRoles | undefined
}

/** The roles of a user who has a session or a ticket. Throws unless they have the one that the rules require. */
export async function admitUser(engine: Engine, address: string, user: UserRecord): Promise<RoleCheck> {
  const { config, rules } = engine
  if (rules.holdings.length === 0) return admitByAnswers(engine, rules, address, user, {})
  let answers = knownAnswers(engine, user)
  const now = config.now()
  const freshness = { dueUpTo: now - config.recheckPeriod, now }
  if (rules.holdings.some(({ key }) => isDue(answers[key], freshness))) {
    const name = `holdings ${user.id} ${fingerprint(user.accounts)} ${engine.policy.storedVersion}`
    answers = { ...answers, ...(await engine.singleFlight(name, () => recheckRoles(engine, user))) }
  }
  return admitByAnswers(engine, rules, address, user, answers)
}

/** The same for a sign-in, at which only the answers of this moment count. */
export async function admitSigner(engine: Engine, signer: AccountRecord, user?: UserRecord): Promise<Admission> {
  const terms = termsOf(engine, engine.config.now() - engine.config.recheckPeriod)
  const { rules } = terms
  if (rules.roles.size === 0) return { roles: user?.grantedRoles ?? [], reviseRoles: undefined }
  const holder = user ?? newcomer(signer)
  const known = user ? knownAnswers(engine, user) : {}
  const answers = await readOne(engine, rules.holdings, { accounts: holder.accounts, known })
  const admit = (): string[] => admitByAnswers(engine, rules, signer.address, holder, answers).roles
  if (!user)
    return { roles: admit(), reviseRoles: toRevise(engine, terms, toReading(engine, terms, holder, known, answers)) }

  const reading = toReading(engine, terms, user, known, answers)
  try {
    const roles = admit()
    const [revision] = await prepareRevisions(engine, terms, [reading])
    noteOutcome(engine, reading, !revision?.isWithheld)
    return { roles, reviseRoles: revision?.revise }
  } catch (error) {
    // A user who is refused has lost a role, and others must hear of that.
    await storeReading(engine, terms, reading)
    throw error
  }
}

/** Asks again what is due, or older than `maxAgeMs`, and gives the new answers. In an outage the old ones stay. */
export async function recheckRoles(engine: Engine, user: UserRecord, maxAgeMs = Infinity): Promise<Answers> {
  const { config, singleFlight: share } = engine
  const terms = termsOf(engine, config.now() - Math.min(maxAgeMs, config.recheckPeriod))
  const { rules, dueUpTo } = terms
  if (rules.roles.size === 0) return {}
  const known = knownAnswers(engine, user)
  const answers = await readOne(engine, rules.holdings, { accounts: user.accounts, known }, { dueUpTo, share })
  await storeReading(engine, terms, toReading(engine, terms, user, known, answers))
  return answers
}

/** Throws unless these answers, which may have outlasted an outage by an hour, give the role that the rules require. */
export function admitByAnswers(
  { config }: Engine,
  rules: Rules,
  address: string,
  holder: Holder,
  answers: Answers,
): RoleCheck {
  const now = config.now()
  const facts = factsOf(holder, answers, { dueUpTo: now - config.recheckPeriod - OUTAGE_GRACE_MS, now })
  const { roles, unknown } = decide(rules, holder, facts)

  function requireRole(given: string | undefined): void {
    const role = given as string
    if (unknown.includes(role)) throw cannotTell(role)
    if (!roles.includes(role)) throw lacksRole(address, String(role), rules.roles.get(role), facts)
  }

  if (rules.required !== undefined) requireRole(rules.required)
  return { roles, requireRole, requireKnownRoles: () => unknown.forEach(requireRole) }
}

export function newcomer({ account, address }: AccountRecord): Holder {
  return { accounts: [{ account, address }], grantedRoles: [], disabledAt: null, ...UNCHECKED }
}

export function cannotTell(role: string): AuthError {
  return new AuthError(
    'CHAIN_UNAVAILABLE',
    `The role "${role}" depends on a chain that cannot be reached. Try again shortly.`,
  )
}

function lacksRole(address: string, role: string, condition: Condition | undefined, facts: Facts): AuthError {
  const who = shortAddress(address)
  if (!condition) return new AuthError('ACCESS_DENIED', `${who} has not been granted the role ${quote(role)}.`)
  const links = findLinks(condition, facts)
  return new AuthError(
    'ACCESS_DENIED',
    `${who} does not have the role "${role}", which takes ${describeLack(condition, facts)}.`,
    { links: links.length > 0 ? links : undefined },
  )
}

/** The chain has answered, so a database that cannot note it refuses nobody. */
async function storeReading(engine: Engine, terms: Terms, reading: Reading): Promise<void> {
  const outcomes = await reconcile(engine, terms, [reading]).catch(
    (error: unknown) => void engine.config.onError(error),
  )
  noteOutcome(engine, reading, outcomes?.[0]?.isStored ?? false)
}

/** The door goes by a user's own read even where the record cannot: under the brake, other rules or a full disk. */
function noteOutcome(engine: Engine, { user, answers }: Reading, isStored: boolean): void {
  const { unstoredAnswers } = engine
  const unstored = unstoredAnswersOf(engine, user)
  for (const [key, answer] of Object.entries(answers)) unstored[key] = isStored ? undefined : answer
  if (Object.values(unstored).some(Boolean))
    unstoredAnswers.set(user.id, encodeHoldings({ answers: unstored }, user.accounts))
  else unstoredAnswers.delete(user.id)
}

function knownAnswers(engine: Engine, user: UserRecord): Answers {
  const { answers } = decodeHoldings(user)
  if (!engine.unstoredAnswers.has(user.id)) return answers
  for (const [key, unstored] of Object.entries(unstoredAnswersOf(engine, user)))
    if (unstored?.isMet !== undefined) answers[key] = newerOf(unstored, answers[key])
  return answers
}

function unstoredAnswersOf({ unstoredAnswers }: Engine, { id, accounts }: UserRecord): Answers {
  return decodeHoldings({ holdings: unstoredAnswers.get(id) ?? null, accounts }).answers
}

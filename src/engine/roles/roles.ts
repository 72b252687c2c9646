import { describeLack, evaluate, type Facts, findLinks } from '../../access/evaluate.ts'
import { NO_RULES, type Rules } from '../../access/rules.ts'
import { AuthError, quote } from '../../errors.ts'
import { shortAddress } from '../../message/address.ts'
import type { Engine } from '../core/engine.ts'
import { OUTAGE_GRACE_MS } from '../core/single-flight.ts'
import { type AccountRecord, UNCHECKED } from '../core/store/users.ts'
import { askChains } from './ask-chains.ts'
import { type Answers, decodeHoldings, type Holder, isDue } from './holdings.ts'

export interface RoleCheck {
  roles: string[]
  /** Throws `ACCESS_DENIED` with what is lacking, or `CHAIN_UNAVAILABLE` if that cannot be told. */
  requireRole(role: string | undefined): void
}

export interface RolesExplained {
  /** By rule or by grant. */
  roles: string[]
  /** What each of the other roles in the rules would take, in words. */
  missing: Record<string, string>
}

/** A user's roles. Throws unless they have the one that the rules require. */
export function admitByRules(
  { config, rules = NO_RULES }: Engine,
  address: string,
  { accounts, grantedRoles }: Holder,
  answers: Answers,
): RoleCheck {
  const facts = factsAfter(config.now() - config.recheckPeriod - OUTAGE_GRACE_MS, accounts, answers)
  const roles = rolesBy(rules, facts, grantedRoles)

  function requireRole(role: string | undefined): void {
    if (roles.includes(role as string)) return
    const condition = rules.roles.get(role as string)
    if (!condition) {
      throw new AuthError(
        'ACCESS_DENIED',
        `${shortAddress(address)} has not been granted the role ${quote(String(role))}.`,
      )
    }
    if (evaluate(condition, facts) === undefined) throw cannotTell(String(role))
    const links = findLinks(condition, facts)
    throw new AuthError(
      'ACCESS_DENIED',
      `${shortAddress(address)} does not have the role "${role}", which takes ${describeLack(condition, facts)}.`,
      { links: links.length > 0 ? links : undefined },
    )
  }

  if (rules.required !== undefined) requireRole(rules.required)
  return { roles, requireRole }
}

/** Asks the chains now, and stores nothing. An account that has a user counts with that user's others, and their grants. */
export async function explainRoles(
  engine: Engine,
  account: AccountRecord,
  rules: Rules = engine.rules ?? NO_RULES,
): Promise<RolesExplained> {
  const holder = (await engine.store.findOwner(account.account)).user ?? newcomer(account)
  const [answers = {}] = await askChains(engine, rules, [holder])
  const facts = factsAfter(0, holder.accounts, answers)
  const roles = rolesBy(rules, facts, holder.grantedRoles)
  const others = [...rules.roles].filter(([name]) => !roles.includes(name))
  for (const [name, condition] of others) if (evaluate(condition, facts) === undefined) throw cannotTell(name)
  return {
    roles,
    missing: Object.fromEntries(others.map(([name, condition]) => [name, describeLack(condition, facts)])),
  }
}

/** By today's rules and the last answers, however old. They are for showing, and never for deciding. */
export function lastKnownRoles({ rules = NO_RULES }: Engine, user: Holder): string[] {
  return rolesBy(rules, factsAfter(0, user.accounts, decodeHoldings(user).answers), user.grantedRoles)
}

/** By the user's record and their grants. */
export function currentRoles({ heldRoles, grantedRoles }: Holder): string[] {
  return [...new Set([...heldRoles, ...grantedRoles])].sort()
}

export function newcomer({ account, address }: AccountRecord): Holder {
  return { accounts: [{ account, address }], grantedRoles: [], ...UNCHECKED }
}

/** Only the answers that were given after `time` count. */
export function factsAfter(time: number, accounts: AccountRecord[], answers: Answers): Facts {
  return { accounts, holds: ({ key }) => (isDue(answers[key], time) ? undefined : answers[key]?.isMet) }
}

function rolesBy(rules: Rules, facts: Facts, granted: string[]): string[] {
  const roles: string[] = []
  for (const [name, condition] of rules.roles) if (evaluate(condition, facts)) roles.push(name)
  return granted.length === 0 ? roles : [...new Set([...roles, ...granted])]
}

function cannotTell(role: string): AuthError {
  return new AuthError(
    'CHAIN_UNAVAILABLE',
    `The role "${role}" depends on a chain that cannot be reached. Try again shortly.`,
  )
}

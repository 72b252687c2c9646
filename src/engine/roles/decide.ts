// The one place that says who has which role, and who is admitted. It reads nothing and writes nothing.
import { evaluate, type Facts, type Verdict } from '../../access/evaluate.ts'
import type { Rules } from '../../access/rules.ts'
import type { AccessChange } from '../core/store/roles.ts'
import type { UserRecord } from '../core/store/users.ts'
import { type Answers, decodeHoldings, type Freshness, isDue } from './record.ts'

/** A user, or an account that has none. */
export type Holder = Pick<UserRecord, 'accounts' | 'grantedRoles' | 'disabledAt' | 'holdings' | 'heldRoles'>

/** A role that is in neither list is surely lacking. */
export interface Decision {
  isAdmitted: Verdict
  /** By rule or by grant. */
  roles: string[]
  /** Those that depend on an answer that is missing or too old. */
  unknown: string[]
}

export function factsOf({ accounts }: Pick<Holder, 'accounts'>, answers: Answers, freshness: Freshness): Facts {
  return { accounts, holds: ({ key }) => (isDue(answers[key], freshness) ? undefined : answers[key]?.isMet) }
}

/** What the rules say of someone, by the chains' answers. */
export function decide(rules: Rules, holder: Pick<Holder, 'grantedRoles' | 'disabledAt'>, facts: Facts): Decision {
  const { grantedRoles, disabledAt } = holder
  const decision: Decision = { isAdmitted: false, roles: [], unknown: [] }
  for (const [role, condition] of rules.roles) {
    const verdict = grantedRoles.includes(role) || evaluate(condition, facts)
    if (verdict !== false) decision[verdict ? 'roles' : 'unknown'].push(role)
  }
  for (const role of grantedRoles) if (!rules.roles.has(role)) decision.roles.push(role)
  decision.isAdmitted = disabledAt === null && verdictOn(decision, rules.required)
  return decision
}

/**
 * The decision that was last stored, with today's grants and ban. Lists, apps and Discord go by this one. It has nothing
 * unknown, since in doubt a record stays as it was.
 */
export function decideByRecord(rules: Rules, user: Holder): Decision & { isAdmitted: boolean } {
  const { required = rules.required ?? null } = decodeHoldings(user)
  const roles = recordedRoles(user)
  return { isAdmitted: user.disabledAt === null && (required === null || roles.includes(required)), roles, unknown: [] }
}

export function recordedRoles({ heldRoles, grantedRoles }: Holder): string[] {
  return [...new Set([...heldRoles, ...grantedRoles])].sort()
}

/** Everyone meets the need for no role. */
export function verdictOn({ roles, unknown }: Decision, role: string | undefined): Verdict {
  if (role === undefined || roles.includes(role)) return true
  return unknown.includes(role) ? undefined : false
}

/** What a change of a user's record or grants means to others, if it means anything. */
export function compareAccess(rules: Rules, before: Holder, after: Holder): AccessChange | undefined {
  const [was, is] = [decideByRecord(rules, before), decideByRecord(rules, after)]
  if (was.isAdmitted === is.isAdmitted && was.roles.join() === is.roles.join()) return undefined
  return { lost: was.roles.filter((role) => !is.roles.includes(role)), isAdmitted: is.isAdmitted }
}

import { describeLack, evaluate, type Facts, findLinks } from '../../access/evaluate.ts'
import type { Rules } from '../../access/rules.ts'
import { AuthError, quote } from '../../errors.ts'
import { shortAddress } from '../../message/address.ts'
import type { Engine } from '../core/engine.ts'
import { OUTAGE_GRACE_MS } from '../core/single-flight.ts'
import type { SignedIn } from '../core/store/sessions.ts'
import type { UserRecord } from '../core/store/users.ts'
import { type HoldingResults, storedHoldings } from './holdings.ts'

export interface RoleCheck {
  roles: string[]
  /** Throws `ACCESS_DENIED` with what is lacking, or `CHAIN_UNAVAILABLE` if that cannot be told. */
  requireRole(role: string | undefined): void
}

/** A user's roles. Throws unless they have the one that the rules require. */
export function admitByRules(
  { config, rules }: Engine,
  address: string,
  { accounts, grantedRoles }: Pick<UserRecord, 'accounts' | 'grantedRoles'>,
  results: HoldingResults,
): RoleCheck {
  const facts: Facts = {
    accounts,
    holds({ key }) {
      const [isMet, checkedAt = -Infinity] = results[key] ?? []
      return config.now() < checkedAt + config.recheckPeriod + OUTAGE_GRACE_MS ? isMet : undefined
    },
  }
  const roles = rolesBy(rules, facts, grantedRoles)

  function requireRole(role: string | undefined): void {
    if (roles.includes(role as string)) return
    const condition = rules?.roles.get(role as string)
    if (!condition) {
      throw new AuthError(
        'ACCESS_DENIED',
        `${shortAddress(address)} has not been granted the role ${quote(String(role))}.`,
      )
    }
    if (evaluate(condition, facts) === undefined) {
      throw new AuthError(
        'CHAIN_UNAVAILABLE',
        `The role "${role}" depends on a chain that cannot be reached. Try again shortly.`,
      )
    }
    const links = findLinks(condition, facts)
    throw new AuthError(
      'ACCESS_DENIED',
      `${shortAddress(address)} does not have the role "${role}", which takes ${describeLack(condition, facts)}.`,
      { links: links.length > 0 ? links : undefined },
    )
  }

  if (rules?.required !== undefined) requireRole(rules.required)
  return { roles, requireRole }
}

/** A session's roles as of its last check, however long ago. They are for showing, and never for deciding. */
export function lastKnownRoles({ rules }: Engine, signedIn: SignedIn): string[] {
  const results = storedHoldings(signedIn)
  return rolesBy(
    rules,
    { accounts: signedIn.user.accounts, holds: ({ key }) => results[key]?.[0] },
    signedIn.user.grantedRoles,
  )
}

function rolesBy(rules: Rules | undefined, facts: Facts, granted: string[]): string[] {
  const roles: string[] = []
  for (const [name, condition] of rules?.roles ?? []) if (evaluate(condition, facts)) roles.push(name)
  return granted.length === 0 ? roles : [...new Set([...roles, ...granted])]
}

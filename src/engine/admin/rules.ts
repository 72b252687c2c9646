// The operator's work on the access rules.
import { formatBalance } from '../../access/asset.ts'
import { evaluate } from '../../access/evaluate.ts'
import { type Path, placeOf } from '../../access/mistake.ts'
import { type AccessRules, type Condition, NO_RULES, type Rules, readRules } from '../../access/rules.ts'
import { AuthError } from '../../errors.ts'
import type { Engine } from '../core/engine.ts'
import { readInput } from '../core/inputs.ts'
import { admitByAnswers } from '../roles/door.ts'
import { loadPolicy } from '../roles/policy.ts'
import { readOne } from '../roles/read.ts'
import { resolveAccount } from './accounts.ts'
import { type Operator, stampOf } from './operator.ts'
import { type Examined, examine, explainRoles, type RolesExplained } from './roles.ts'

export interface VersionedRules {
  rules: AccessRules
  /** 0 for a file, and until the first are saved. */
  version: number
  source: 'file' | 'database'
}

export interface RulesTrial extends RolesExplained {
  /** Those of `roles` that an admin gave. */
  granted: string[]
  isBanned: boolean
  /** How many accounts were counted together: all those of the account's user. */
  accountCount: number
  /** For each role: its rule, and then each rule within that, in the order in which they are written. */
  conditions: Record<string, TriedCondition[]>
}

export interface TriedCondition {
  /** The places in `any` and `all` that lead to it. */
  path: number[]
  /** `null` if a chain did not answer. */
  isMet: boolean | null
  /** What a token or a call came to, in the unit of its `min`. */
  amount: string | null
}

export const MAX_RULES_BYTES = 4 * 2 ** 20
// Each is one more read at every sign-in.
const MAX_HOLDINGS = 2000

/** Stored ones are read afresh, so that an edit starts from the latest. */
export async function showRules({ engine }: Operator): Promise<VersionedRules> {
  if (engine.policy.source === 'file') return { rules: engine.rules.given, version: 0, source: 'file' }
  const { json, version = 0 } = (await engine.store.findRules()) ?? {}
  return { rules: json ? JSON.parse(json) : NO_RULES.given, version, source: 'database' }
}

export async function saveRules(operator: Operator, input: unknown): Promise<VersionedRules> {
  const { engine } = operator
  const { rules: given, version } = readInput('rules', input)
  if (engine.policy.source === 'file') {
    const fix = 'Change them there, or store that file with `walletgate rules set` and then remove the setting.'
    throw new AuthError('CONFLICT', `The rules are given by ACCESS_RULES or accessRules. ${fix}`)
  }
  const rules = readProposal(engine, given)
  const before = await showRules(operator)
  if (before.version !== version) throw staleVersion()
  const refusal = await findOwnRefusal(operator, rules)
  if (refusal) throw new AuthError('BAD_REQUEST', refusal)
  const record = { version: version + 1, json: JSON.stringify(given) }
  if (!(await engine.store.saveRules(record, describeChange(before.rules, rules.given), stampOf(operator))))
    throw staleVersion()
  await loadPolicy(engine, true)
  return { rules: rules.given, version: record.version, source: 'database' }
}

export async function tryRules({ engine }: Operator, input: unknown): Promise<RulesTrial> {
  const { rules: given, account: written } = readInput('rulesTrial', input)
  const account = await resolveAccount(engine, written)
  const rules = readProposal(engine, given)
  const examined = await examine(engine, rules, account)
  const { bannedAt } = await engine.store.findOwner(account.account)
  return {
    ...explainRoles(rules, examined),
    granted: examined.holder.grantedRoles,
    isBanned: bannedAt !== null,
    accountCount: examined.holder.accounts.length,
    conditions: Object.fromEntries([...rules.roles].map(([name, rule]) => [name, tryCondition(rule, [], examined)])),
  }
}

function tryCondition(condition: Condition, path: number[], examined: Examined): TriedCondition[] {
  const isMet = evaluate(condition, examined.facts) ?? null
  if (condition.kind === 'holding' && isMet !== null) {
    const balance = examined.balances.get(condition.key)
    return [{ path, isMet, amount: balance ? formatBalance(balance) : '0' }]
  }
  const parts = 'parts' in condition ? condition.parts : []
  const inner = parts.flatMap((part, place) => tryCondition(part, [...path, place], examined))
  return [{ path, isMet, amount: null }, ...inner]
}

/** A mistake in these is the caller's, and no fault of the server's settings. */
export function readProposal(engine: Engine, given: unknown): Rules {
  try {
    const rules = readRules(given, engine)
    const { length } = rules.holdings
    // Rules that are over the limit already can still be edited.
    if (length > Math.max(MAX_HOLDINGS, engine.rules.holdings.length)) {
      const [count, limit] = [length, MAX_HOLDINGS].map((number) => number.toLocaleString('en'))
      throw new AuthError(
        'BAD_REQUEST',
        `These rules have ${count} conditions that ask a chain, and the limit is ${limit}.`,
      )
    }
    return rules
  } catch (error) {
    if (!(error instanceof AuthError)) throw error
    const { message, path = [] } = error as AuthError & { path?: Path }
    throw new AuthError('BAD_REQUEST', message, { field: placeOf(['rules', ...path]) })
  }
}

/** Why these rules would shut out the admin who proposes them, if they would. Throws if that cannot be told. */
export async function findOwnRefusal({ engine, by }: Operator, rules: Rules): Promise<string | undefined> {
  if (typeof by === 'string' || rules.required === undefined) return undefined
  const answers = await readOne(engine, rules.holdings, { accounts: by.user.accounts, known: {} })
  try {
    admitByAnswers(engine, rules, by.session.address, by.user, answers)
    return undefined
  } catch (error) {
    if (!(error instanceof AuthError) || error.code !== 'ACCESS_DENIED') throw error
    return `These rules would shut you out. ${error.message} Grant yourself that role first.`
  }
}

/** `before` may be a later release's, of any shape. */
function describeChange(before: Partial<AccessRules>, after: AccessRules): string {
  const [old, now] = [new Map(Object.entries(before.roles ?? {})), new Map(Object.entries(after.roles))]
  const changes = [...new Set([...now.keys(), ...old.keys()])]
    .filter((name) => JSON.stringify(old.get(name)) !== JSON.stringify(now.get(name)))
    .map((name) => `${name} ${old.has(name) ? (now.has(name) ? 'changed' : 'removed') : 'added'}`)
  const told = changes.length > 10 ? [`${changes.length} roles changed`] : changes
  if (before.require !== after.require) told.push(`${after.require ?? 'no role'} required`)
  return told.join(', ') || 'no change'
}

function staleVersion(): AuthError {
  return new AuthError('CONFLICT', 'Someone else has changed the rules since you read them. Nothing was saved.')
}

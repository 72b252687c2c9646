// What saving some rules would do to the users. It stores nothing.

import { evaluate, type Verdict } from '../../access/evaluate.ts'
import { type Condition, type Holding, listHoldings, type Rules } from '../../access/rules.ts'
import { packCalls } from '../../chain/multicall.ts'
import { quote } from '../../errors.ts'
import type { Engine } from '../core/engine.ts'
import { readInput } from '../core/inputs.ts'
import type { ClientRecord } from '../core/store/clients.ts'
import type { UserRecord } from '../core/store/users.ts'
import { type Decision, decide, factsOf, verdictOn } from '../roles/decide.ts'
import { loadPolicy } from '../roles/policy.ts'
import { readMany } from '../roles/read.ts'
import { ANY_AGE } from '../roles/record.ts'
import { pageSizeOf } from '../roles/walk.ts'
import { describeAdmission, findAdmissionWarnings } from './admission.ts'
import type { Operator } from './operator.ts'
import { findOwnRefusal, readProposal } from './rules.ts'

/** Numbers of users. `unknown` are those of whom a chain could not be asked. */
export interface Effect {
  gain: number
  lose: number
  unknown: number
}

export interface RulesPreview {
  /** Those who are not banned. If `sampled` is fewer, the effects are estimates, scaled up to all of them. */
  users: number
  sampled: number
  roles: Record<string, Effect>
  /** On who can get in at all. */
  entry: Effect
  admission: string
  warnings: string[]
  /** Why this admin could not save them. */
  refusal: string | null
}

/** What differs between two sets of rules. Each has only the roles that bear on it. */
interface Change {
  before: Rules
  after: Rules
  /** Those that are added, removed or changed. */
  roles: string[]
  isOfEntry: boolean
  /** What must be read to tell its effect on a user. */
  holdings: Holding[]
}

const NO_EFFECT: Effect = { gain: 0, lose: 0, unknown: 0 }
// In pages of up to 500 users. Only one or two pages' worth of them cost a call to a chain.
const MAX_PAGES = 40

export async function previewRules(operator: Operator, input: unknown): Promise<RulesPreview> {
  const { engine } = operator
  const after = readProposal(engine, readInput('rulesPreview', input).rules)
  await loadPolicy(engine)
  const before = engine.rules
  const change = compareRules(before, after)
  const { affected, sampled, total } = await findAffected(engine, change)
  const decisions = await decideBoth(engine, change, affected)

  function effectOn(verdictOf: (decision: Decision) => Verdict): Effect {
    const effect: Effect = { ...NO_EFFECT }
    for (const pair of decisions) {
      const [had, has] = pair.map(verdictOf)
      if (had === undefined || has === undefined) effect.unknown++
      else if (had !== has) effect[has ? 'gain' : 'lose']++
    }
    const scale = (count: number): number => count && Math.round((count * total) / sampled)
    return { gain: scale(effect.gain), lose: scale(effect.lose), unknown: scale(effect.unknown) }
  }

  const effectOnRole = (name: string): Effect =>
    change.roles.includes(name) ? effectOn((decision) => verdictOn(decision, name)) : NO_EFFECT
  const names = new Set([...after.roles.keys(), ...before.roles.keys()])
  const isRemoved = (role: string): boolean => names.has(role) && !after.roles.has(role)
  const stranded = (await engine.store.listClients()).filter(({ role }) => role && isRemoved(role))
  const proposed = { ...engine, rules: after }
  return {
    users: total,
    sampled,
    roles: Object.fromEntries([...names].map((name) => [name, effectOnRole(name)])),
    entry: change.isOfEntry ? effectOn(({ isAdmitted }) => isAdmitted) : NO_EFFECT,
    admission: describeAdmission(proposed),
    warnings: [...findAdmissionWarnings(proposed), ...stranded.map(describeStranded)],
    refusal: (await findOwnRefusal(operator, after)) ?? null,
  }
}

function describeStranded({ name, role }: ClientRecord): string {
  return `The app ${quote(name)} asks for the role "${role}". Without its rule, only those who are granted it get in there.`
}

function compareRules(before: Rules, after: Rules): Change {
  const names = [...new Set([...before.roles.keys(), ...after.roles.keys()])]
  const roles = names.filter(
    (name) => JSON.stringify(before.given.roles[name]) !== JSON.stringify(after.given.roles[name]),
  )
  const isOfEntry = before.required !== after.required || roles.some((name) => name === after.required)
  const narrow = (rules: Rules): Rules => ({
    ...rules,
    roles: new Map([...rules.roles].filter(([name]) => roles.includes(name) || (isOfEntry && name === rules.required))),
  })
  const sides = { before: narrow(before), after: narrow(after) }
  const asked = [...sides.before.roles.values(), ...sides.after.roles.values()].flatMap(listHoldings)
  return { ...sides, roles, isOfEntry, holdings: [...new Map(asked.map((each) => [each.key, each])).values()] }
}

/** Goes through the users in a random order, until it has found as many whom the change may affect as can be read at once. */
async function findAffected(
  { store }: Engine,
  change: Change,
): Promise<{ affected: UserRecord[]; sampled: number; total: number }> {
  const pageSize = pageSizeOf(change)
  const enough = change.holdings.length > 0 ? pageSize : Infinity
  const { ids, total } = await store.sampleUsers(pageSize * MAX_PAGES)
  const affected: UserRecord[] = []
  let sampled = 0
  while (sampled < ids.length && affected.length < enough) {
    const page = ids.slice(sampled, sampled + pageSize)
    affected.push(...(await store.findUsers(page)).filter((user) => mayAffect(change, user)))
    sampled += page.length
  }
  return { affected, sampled, total }
}

/** An edit of a list affects only those whom it adds or removes, whatever else the role takes. */
function mayAffect({ before, after, roles }: Change, user: UserRecord): boolean {
  if (before.required !== after.required) return true
  return roles.some((name) => outline(before.roles.get(name), user) !== outline(after.roles.get(name), user))
}

/** What a condition asks of the chains about this user, with its lists already answered. */
function outline(condition: Condition | undefined, user: UserRecord): string {
  if (!condition) return 'false'
  if (condition.kind === 'holding') return condition.key
  if ('parts' in condition) return `${condition.kind}(${condition.parts.map((part) => outline(part, user))})`
  return String(evaluate(condition, { accounts: user.accounts, holds: () => undefined }))
}

/** Both sides are read as of one block, so that only the rules make a difference. */
async function decideBoth(engine: Engine, change: Change, users: UserRecord[]): Promise<Decision[][]> {
  const subjects = users.map(({ accounts }) => ({ accounts, known: {} }))
  const answers = await readMany({ config: engine.config, networks: packCalls(engine) }, change.holdings, subjects)
  return users.map((user, index) => {
    const facts = factsOf(user, answers[index] ?? {}, ANY_AGE)
    return [change.before, change.after].map((rules) => decide(rules, user, facts))
  })
}

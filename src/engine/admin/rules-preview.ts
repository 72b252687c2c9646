// What saving some rules would do to the users. It stores nothing.

import type { Verdict } from '../../access/evaluate.ts'
import type { Rules } from '../../access/rules.ts'
import { packCalls } from '../../chain/multicall.ts'
import { quote } from '../../errors.ts'
import type { Engine } from '../core/engine.ts'
import { readInput } from '../core/inputs.ts'
import type { ClientRecord } from '../core/store/clients.ts'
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

export async function previewRules(operator: Operator, input: unknown): Promise<RulesPreview> {
  const { engine } = operator
  const after = readProposal(engine, readInput('rulesPreview', input).rules)
  await loadPolicy(engine)
  const before = engine.rules
  const { decisions, total } = await decideSample(engine, before, after)

  function effectOn(verdictOf: (decision: Decision) => Verdict): Effect {
    const effect: Effect = { gain: 0, lose: 0, unknown: 0 }
    for (const pair of decisions) {
      const [had, has] = pair.map(verdictOf)
      if (had === undefined || has === undefined) effect.unknown++
      else if (had !== has) effect[has ? 'gain' : 'lose']++
    }
    const scale = (count: number): number => count && Math.round((count * total) / decisions.length)
    return { gain: scale(effect.gain), lose: scale(effect.lose), unknown: scale(effect.unknown) }
  }

  const names = new Set([...after.roles.keys(), ...before.roles.keys()])
  const isRemoved = (role: string): boolean => names.has(role) && !after.roles.has(role)
  const stranded = (await engine.store.listClients()).filter(({ role }) => role && isRemoved(role))
  const proposed = { ...engine, rules: after }
  return {
    users: total,
    sampled: decisions.length,
    roles: Object.fromEntries([...names].map((name) => [name, effectOn((decision) => verdictOn(decision, name))])),
    entry: effectOn(({ isAdmitted }) => isAdmitted),
    admission: describeAdmission(proposed),
    warnings: [...findAdmissionWarnings(proposed), ...stranded.map(describeStranded)],
    refusal: (await findOwnRefusal(operator, after)) ?? null,
  }
}

function describeStranded({ name, role }: ClientRecord): string {
  return `The app ${quote(name)} asks for the role "${role}". Without its rule, only those who are granted it get in there.`
}

/** Both sides are read as of one block, so that only the rules make a difference. */
async function decideSample(
  engine: Engine,
  before: Rules,
  after: Rules,
): Promise<{ decisions: Decision[][]; total: number }> {
  const { config, store } = engine
  const holdings = [...new Map([...before.holdings, ...after.holdings].map((each) => [each.key, each])).values()]
  const { ids, total } = await store.sampleUsers(pageSizeOf({ holdings }))
  const users = await store.findUsers(ids)
  const subjects = users.map(({ accounts }) => ({ accounts, known: {} }))
  const answers = await readMany({ config, networks: packCalls(engine) }, holdings, subjects)
  const decisions = users.map((user, index) => {
    const facts = factsOf(user, answers[index] ?? {}, ANY_AGE)
    return [decide(before, user, facts), decide(after, user, facts)]
  })
  return { decisions, total }
}

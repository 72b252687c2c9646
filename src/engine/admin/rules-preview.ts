// What saving some rules would do to the users. It stores nothing.
import { evaluate, type Facts, type Verdict } from '../../access/evaluate.ts'
import { NO_RULES, type Rules } from '../../access/rules.ts'
import { packCalls } from '../../chain/multicall.ts'
import { quote } from '../../errors.ts'
import { readInput } from '../core/inputs.ts'
import type { ClientRecord } from '../core/store/clients.ts'
import type { UserRecord } from '../core/store/users.ts'
import { askChains } from '../roles/ask-chains.ts'
import { factsAfter } from '../roles/roles.ts'
import { loadRules } from '../roles/stored-rules.ts'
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

const SAMPLE_SIZE = 500

export async function previewRules(operator: Operator, input: unknown): Promise<RulesPreview> {
  const { engine } = operator
  const after = readProposal(engine, readInput('rulesPreview', input).rules)
  await loadRules(engine)
  const before = engine.rules ?? NO_RULES
  const { ids, total } = await engine.store.sampleUsers(SAMPLE_SIZE)
  const users = await engine.store.findUsers(ids)
  // Both sides are read as of one block, so that only the rules make a difference.
  const holdings = [...new Map([...before.holdings, ...after.holdings].map((each) => [each.key, each])).values()]
  const answers = await askChains({ config: engine.config, ...packCalls(engine) }, { holdings }, users)

  function effectOn(roleIn: (rules: Rules) => string | undefined): Effect {
    const effect: Effect = { gain: 0, lose: 0, unknown: 0 }
    for (const [index, user] of users.entries()) {
      const facts = factsAfter(0, user.accounts, answers[index] ?? {})
      const [had, has] = [before, after].map((rules) => meets(rules, roleIn(rules), user, facts))
      if (had === undefined || has === undefined) effect.unknown++
      else if (had !== has) effect[has ? 'gain' : 'lose']++
    }
    const scale = (count: number): number => count && Math.round((count * total) / users.length)
    return { gain: scale(effect.gain), lose: scale(effect.lose), unknown: scale(effect.unknown) }
  }

  const names = new Set([...after.roles.keys(), ...before.roles.keys()])
  const isRemoved = (role: string): boolean => names.has(role) && !after.roles.has(role)
  const stranded = (await engine.store.listClients()).filter(({ role }) => role && isRemoved(role))
  const proposed = { ...engine, rules: after }
  return {
    users: total,
    sampled: users.length,
    roles: Object.fromEntries([...names].map((name) => [name, effectOn(() => name)])),
    entry: effectOn(({ required }) => required),
    admission: describeAdmission(proposed),
    warnings: [...findAdmissionWarnings(proposed), ...stranded.map(describeStranded)],
    refusal: (await findOwnRefusal(operator, after)) ?? null,
  }
}

function describeStranded({ name, role }: ClientRecord): string {
  return `The app ${quote(name)} asks for the role "${role}". Without its rule, only those who are granted it get in there.`
}

/** Everyone meets the need for no role. */
function meets({ roles }: Rules, role: string | undefined, { grantedRoles }: UserRecord, facts: Facts): Verdict {
  if (role === undefined || grantedRoles.includes(role)) return true
  const condition = roles.get(role)
  return condition ? evaluate(condition, facts) : false
}

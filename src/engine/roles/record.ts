// A user's record of holdings and roles. Sign-in, a check that is due, linking and the pass all change it by `revision`.
import { evaluate } from '../../access/evaluate.ts'
import { NO_RULES, type Rules } from '../../access/rules.ts'
import type { Engine } from '../core/engine.ts'
import type { ReviseRoles } from '../core/store/roles.ts'
import type { UserRecord } from '../core/store/users.ts'
import { askChains } from './ask-chains.ts'
import { type Answers, decodeHoldings, encodeHoldings, fingerprint, type Holder, isDue, newerOf } from './holdings.ts'

/** What the chains have just said of a holder. */
export interface Reading {
  rules: Rules
  /** As they were when the chains were asked. */
  holder: Holder
  answers: Answers
  /** An earlier answer is sure only if it was given after this. */
  dueUpTo: number
}

/** A role that rests on an answer that is not sure stays as it was. */
export function revision({ config }: Engine, { rules, holder, answers: fresh, dueUpTo }: Reading): ReviseRoles {
  const { accounts } = holder
  return (user) => {
    const stored = decodeHoldings(user)
    // For some seconds after a change, a replica that still has the old rules would undo another's work.
    const isOutdated = (rules.version ?? Infinity) < (stored.rulesVersion ?? 0)
    if (isOutdated || fingerprint(user.accounts) !== fingerprint(accounts)) return undefined

    const answers: Answers = {}
    // Another replica may have written since, with a later answer.
    const rivals = user.holdings === holder.holdings ? {} : stored.answers
    for (const { key } of rules.holdings)
      answers[key] = fresh[key] ? newerOf(fresh[key], rivals[key]) : stored.answers[key]
    const holds = ({ key }: { key: string }): boolean | undefined =>
      fresh[key] || !isDue(answers[key], dueUpTo) ? answers[key]?.isMet : undefined
    const heldRoles = [...rules.roles]
      .filter(([name, condition]) => evaluate(condition, { accounts, holds }) ?? user.heldRoles.includes(name))
      .map(([name]) => name)
      .sort()

    const at = config.now()
    const holdings = encodeHoldings({ answers, rulesVersion: rules.version }, accounts)
    const rolesCheckedAt = Math.min(at, ...Object.values(answers).map((answer) => answer?.checkedAt ?? 0)) || null
    // With no chain to ask, only the time can be new.
    const isStale = rules.holdings.length === 0 && (user.rolesCheckedAt ?? 0) <= dueUpTo
    if (!isStale && holdings === user.holdings && heldRoles.join() === user.heldRoles.join()) return undefined
    return { record: { holdings, heldRoles, rolesCheckedAt }, requiredRole: rules.required, at }
  }
}

/** The user's answers, with those that are due asked again. In an outage the old ones stay. */
export async function currentAnswers(engine: Engine, user: UserRecord): Promise<Answers> {
  const { config, rules = NO_RULES } = engine
  const { answers } = decodeHoldings(user)
  const dueUpTo = config.now() - config.recheckPeriod
  if (!rules.holdings.some(({ key }) => isDue(answers[key], dueUpTo))) return answers
  const name = `holdings ${user.id} ${fingerprint(user.accounts)}`
  return { ...answers, ...(await engine.singleFlight(name, () => refreshRoles(engine, user))) }
}

/** Asks what is due, and gives the new answers. */
export async function refreshRoles(engine: Engine, user: UserRecord, maxAgeMs = Infinity): Promise<Answers> {
  const { config, rules, singleFlight: share } = engine
  if (!rules) return {}
  const dueUpTo = config.now() - Math.min(maxAgeMs, config.recheckPeriod)
  const [answers = {}] = await askChains(engine, rules, [user], { dueUpTo, share })
  await noteReading(engine, user, { rules, holder: user, answers, dueUpTo })
  return answers
}

/** The chain has answered, so a database that cannot note it refuses nobody. */
export async function noteReading(engine: Engine, user: UserRecord, reading: Reading): Promise<void> {
  await engine.store.reviseRoles(user, revision(engine, reading)).catch(engine.config.onError)
}

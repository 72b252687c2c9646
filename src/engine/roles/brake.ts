// A node can answer a well-formed zero for everyone, and no single answer shows that. So when most of a role's members
// would lose it at once, their answers are treated as missing until an admin confirms them, or the node recovers.

import { evaluate } from '../../access/evaluate.ts'
import { type Condition, listHoldings, type Rules } from '../../access/rules.ts'
import { HOUR_MS } from '../../util/duration.ts'
import type { Engine } from '../core/engine.ts'
import type { RoleReads, TallyVerdict } from '../core/store/brake.ts'
import type { UserRecord } from '../core/store/users.ts'
import { factsOf } from './decide.ts'
import { ANY_AGE, type Answers, decodeHoldings } from './record.ts'

/** What one reader carries from page to page. */
export interface Brake {
  /** The roles whose losses an admin has confirmed. */
  confirmed: readonly string[]
  /** By how many, for each role, those who kept it on the last pages outnumber those who lost it. */
  leads: Map<string, number>
  /** The roles for which it has held something back. */
  engaged: Set<string>
}

interface Read {
  user: UserRecord
  answers: Answers
}

const MIN_LOSSES = 25
const TALLY_LIFE_MS = HOUR_MS
// A node that goes wrong halfway through a long sync must not be excused by all who were read before.
const MAX_LEAD = 1000

export function createBrake(confirmed: readonly string[] = []): Brake {
  return { confirmed, leads: new Map(), engaged: new Set() }
}

/** A tally opens at a loss, and closes once as many members have kept the role as have lost it. */
export function judgeTally(tally: { keeping: number; losing: number; isHeld: boolean }, lead: number): TallyVerdict {
  const { keeping, losing, isHeld } = tally
  if (losing <= keeping + (isHeld ? 0 : lead)) return 'close'
  if (losing >= MIN_LOSSES) return 'hold'
  return isHeld ? 'close' : 'count'
}

/** Counts what these reads would do to each role. Gives, by user id, the keys of the answers that must not be stored. */
export async function applyBrake(
  engine: Engine,
  rules: Rules,
  reads: Read[],
  { confirmed, leads, engaged }: Brake,
): Promise<Map<string, string[]>> {
  const { config, store } = engine
  const withheld = new Map<string, string[]>()
  for (const role of new Set([...engine.policy.talliedRoles, ...reads.flatMap(({ user }) => user.heldRoles)])) {
    const condition = rules.roles.get(role)
    const isTallied = engine.policy.talliedRoles.has(role)
    if (!condition || confirmed.includes(role)) {
      if (isTallied) await store.clearTallies([role])
      continue
    }

    const sorted = sortReads(role, condition, reads)
    const lead = leads.get(role) ?? 0
    const nextLead = lead + sorted.keeping.length - sorted.losing.length
    leads.set(role, Math.max(0, Math.min(MAX_LEAD, nextLead)))
    const isWorthCounting = isTallied ? Object.values(sorted).flat().length > 0 : nextLead < 0
    if (!isWorthCounting) continue

    const at = config.now()
    const judge = (tally: Parameters<typeof judgeTally>[0]): TallyVerdict => judgeTally(tally, lead)
    const { verdict, heldIds } = await store.tallyReads(role, sorted, { at, staleUpTo: at - TALLY_LIFE_MS, judge })
    engine.policy.talliedRoles[verdict === 'close' ? 'delete' : 'add'](role)
    if (heldIds.length > 0) engaged.add(role)
    const keys = listHoldings(condition).map(({ key }) => key)
    for (const id of heldIds) withheld.set(id, [...(withheld.get(id) ?? []), ...keys])
  }
  return withheld
}

/** Only an answer that turns from yes to no counts as a loss. One that a new rule or an unlinked wallet causes is meant. */
function sortReads(role: string, condition: Condition, reads: Read[]): RoleReads {
  const sorted: RoleReads = { keeping: [], losing: [], settled: [] }
  for (const { user, answers } of reads) {
    const meets = (by: Answers): boolean | undefined => evaluate(condition, factsOf(user, by, ANY_AGE))
    const isMember = user.heldRoles.includes(role)
    if (meets(answers)) sorted[isMember ? 'keeping' : 'settled'].push(user.id)
    else if (isMember) {
      const stored = decodeHoldings(user).answers
      if (meets({ ...stored, ...answers }) === false) sorted[meets(stored) ? 'losing' : 'settled'].push(user.id)
    }
  }
  return sorted
}

import type { Rules } from '../../access/rules.ts'
import type { Engine } from '../../engine/core/engine.ts'
import { toTime } from '../../engine/core/public-shapes.ts'
import { describeOtherRules } from '../../engine/roles/policy.ts'
import { pageSizeOf } from '../../engine/roles/walk.ts'
import { DAY_MS } from '../../util/duration.ts'
import { count } from '../output.ts'
import { describeHeld } from '../roles.ts'
import { fault, ok, type Result, warning } from './report.ts'

const READS_PER_MULTICALL = 500

/** Whether these rules are in force, what the brake holds back, when the role sync last finished, and what it costs. */
export async function checkRoleSync(engine: Engine, periodMs: number | undefined): Promise<Result[]> {
  const { store, rules, config, policy } = engine
  const otherRules = policy.sourceInForce && describeOtherRules(engine)
  const troubles = [
    ...(otherRules ? [warning(otherRules)] : []),
    ...(await store.listHeldLosses()).map(describeHeld).map(fault),
  ]
  if (rules.roles.size === 0) return troubles

  const [{ last }, users] = await Promise.all([store.findSyncs(), store.countUsers()])
  const finished = last
    ? `The last role sync finished at ${toTime(last.finishedAt)}, over ${count(last.users, 'user')}.`
    : 'No role sync has finished yet.'
  const isLate = last && periodMs && config.now() > last.finishedAt + 2 * periodMs
  return [
    ...troubles,
    isLate ? warning(`${finished} The next is overdue: is the server running?`) : ok(finished),
    ...(last?.unanswered ? [warning(`A chain could not be asked about ${count(last.unanswered, 'user')}.`)] : []),
    periodMs
      ? ok(describeCost(rules, users, DAY_MS / periodMs))
      : warning('ROLE_SYNC_PERIOD is off, so the roles of those who are away change only by `walletgate roles sync`.'),
  ]
}

function describeCost(rules: Rules, users: number, syncsADay: number): string {
  const pages = Math.ceil(users / pageSizeOf(rules))
  const assets = [...new Map(rules.holdings.map(({ question, asset }) => [question, asset])).values()]
  const heads = pages * new Set(assets.map(({ ledger }) => ledger.name)).size
  const tokens = assets.filter(({ id }) => /^eip155:\d+\//.test(id)).length
  const multicalls = Math.ceil((tokens * users) / READS_PER_MULTICALL)
  const aDay = (calls: number): string => count(Math.ceil(syncsADay * (heads + calls)), 'call')
  const [packed, plain] = [aDay(multicalls + (assets.length - tokens) * users), aDay(assets.length * users)]
  const unpacked = packed === plain ? '' : `, or ${plain} where a chain has no Multicall3`
  return `With ${count(users, 'user')}, the role sync takes about ${packed} a day${unpacked}.`
}

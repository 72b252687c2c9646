import type { Holding } from '../../access/rules.ts'
import type { Engine } from '../../engine/core/engine.ts'
import { toTime } from '../../engine/core/public-shapes.ts'
import { PAGE_SIZE } from '../../engine/roles/bulk.ts'
import { DAY_MS } from '../../util/duration.ts'
import { count } from '../output.ts'
import { ok, type Result, warning } from './report.ts'

/** When the pass over everyone's roles last finished, and what it costs. */
export async function checkPass({ store, rules, config }: Engine, periodMs: number | undefined): Promise<Result[]> {
  if (!rules?.roles.size) return []
  const [{ last }, users] = await Promise.all([store.findPasses(), store.countUsers()])
  const finished = last
    ? `The last pass finished at ${toTime(last.finishedAt)}, over ${count(last.users, 'user')}.`
    : 'No pass has finished yet.'
  const isLate = last && periodMs && config.now() > last.finishedAt + 2 * periodMs
  return [
    isLate ? warning(`${finished} The next is overdue: is the server running?`) : ok(finished),
    ...(last?.unanswered ? [warning(`A chain could not be asked about ${count(last.unanswered, 'user')}.`)] : []),
    periodMs
      ? ok(describeCost(rules.holdings, users, DAY_MS / periodMs))
      : warning('ROLE_SYNC_PERIOD is off, so the roles of those who are away change only by `walletgate roles sync`.'),
  ]
}

function describeCost(holdings: Holding[], users: number, passesADay: number): string {
  const pages = Math.ceil(users / PAGE_SIZE)
  const assets = [...new Map(holdings.map(({ question, asset }) => [question, asset])).values()]
  const heads = pages * new Set(assets.map(({ ledger }) => ledger.name)).size
  const tokens = assets.filter(({ id }) => /^eip155:\d+\//.test(id)).length
  const aDay = (calls: number): string => count(Math.ceil(passesADay * (heads + calls)), 'call')
  const [packed, plain] = [aDay(tokens * pages + (assets.length - tokens) * users), aDay(assets.length * users)]
  const unpacked = packed === plain ? '' : `, or ${plain} where a chain has no Multicall3`
  return `With ${count(users, 'user')}, the passes take about ${packed} a day${unpacked}.`
}

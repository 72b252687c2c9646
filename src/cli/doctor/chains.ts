import { isAtLeast } from '../../access/asset.ts'
import type { Holding } from '../../access/rules.ts'
import type { Rpc } from '../../chain/chains.ts'
import { createNetworks } from '../../chain/networks.ts'
import { examineEndpoints } from '../../chain/status.ts'
import type { Engine } from '../../engine/core/engine.ts'
import { fault, ok, type Result, warning } from './report.ts'

const TIMEOUT_MS = 5000

export async function checkEndpoints(rpc: Rpc): Promise<Result[]> {
  return (await examineEndpoints(createNetworks(rpc), TIMEOUT_MS)).map(({ name, tip, problem, isFailing }) => {
    const cluster = tip?.cluster ? `${name} serves solana:${tip.cluster}.` : undefined
    if (!problem) return ok(cluster ?? `${name} is at block ${tip?.block}.`)
    return isFailing ? fault(problem) : warning(cluster ? `${cluster} ${problem}` : problem)
  })
}

export function checkRules(engine: Engine): Promise<Result[]> {
  async function check({ asset, min }: Holding): Promise<Result> {
    const { id, ledger } = asset
    const balance = await asset.read(engine, [ledger.stranger], await ledger.head(engine, 0))
    if (isAtLeast(balance, min)) return fault(`${id} is met by a stranger's address, so anyone would get its role.`)
    return balance.remark ? warning(`${id} ${balance.remark}.`) : ok(`${id} answers.`)
  }
  return Promise.all((engine.rules?.holdings ?? []).map((holding) => check(holding).catch(fault)))
}

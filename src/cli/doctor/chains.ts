import { isAtLeast } from '../../access/asset.ts'
import type { Holding } from '../../access/rules.ts'
import { type Rpc, toNode } from '../../chain/chains.ts'
import { createTransport } from '../../chain/endpoint.ts'
import { describeFailure } from '../../chain/fallback.ts'
import type { Engine } from '../../engine/core/engine.ts'
import { MINUTE_MS } from '../../util/duration.ts'
import { count } from '../output.ts'
import { fault, ok, type Result, warning } from './report.ts'

const TIMEOUT_MS = 5000
// Healthy nodes differ by a few seconds, which on the quickest chains is dozens of blocks.
const MAX_LAG = { blocks: 100, ms: 2 * MINUTE_MS }
const OLD_BLOCK_MS = 10 * MINUTE_MS

export async function checkEndpoints({ solana = [], ...rpc }: Rpc): Promise<Result[]> {
  const all = Object.entries(rpc).map(([chainId, urls]) => checkChain(Number(chainId), urls as string[]))
  return (await Promise.all([...all, ...(solana as string[]).map(checkSolana)])).flat()
}

async function checkChain(chainId: number, urls: string[]): Promise<Result[]> {
  const probes = await Promise.all(urls.map((url) => probe(chainId, url)))
  const heads = probes.filter((found) => typeof found !== 'string')
  const [bestBlock, bestTime] = [
    Math.max(...heads.map(({ block }) => block)),
    Math.max(...heads.map(({ time }) => time)),
  ]
  return probes.map((found, index) => {
    const name = `Endpoint ${index + 1} of RPC_URL_${chainId}`
    if (typeof found === 'string') return fault(`${name} ${found}.`)
    const [lag, ageMs] = [bestBlock - found.block, Date.now() - found.time]
    const place = `${name} is at block ${found.block}${lag > 0 ? `, ${count(lag, 'block')} behind another` : ''}`
    if (lag > 0 && (found.block === 0 || lag > MAX_LAG.blocks || bestTime - found.time > MAX_LAG.ms))
      return fault(`${place}.`)
    if (ageMs < OLD_BLOCK_MS) return ok(`${place}.`)
    return warning(
      `${place}, made ${count(Math.round(ageMs / MINUTE_MS), 'minute')} ago. Unless the chain is idle, it is behind.`,
    )
  })
}

async function probe(chainId: number, url: string): Promise<{ block: number; time: number } | string> {
  const node = toNode(chainId, url, { highestBlock: 0 })
  const signal = AbortSignal.timeout(TIMEOUT_MS)
  try {
    return { block: await node.head(0, signal), time: await node.timeOf('latest', signal) }
  } catch (error) {
    return signal.aborted ? 'timed out' : describeFailure(error)
  }
}

export function checkRules(engine: Engine): Promise<Result[]> {
  async function check({ asset, min }: Holding): Promise<Result> {
    const { id, ledger } = asset
    const balance = await asset.read(engine, [ledger.stranger], await ledger.head(engine, 0))
    return isAtLeast(balance, min)
      ? fault(`${id} is met by a stranger's address, so anyone would get its role.`)
      : ok(`${id} answers.`)
  }
  return Promise.all((engine.rules?.holdings ?? []).map((holding) => check(holding).catch(fault)))
}

async function checkSolana(url: string, index: number): Promise<Result> {
  const [name, signal] = [`Endpoint ${index + 1} of RPC_URL_SOLANA`, AbortSignal.timeout(TIMEOUT_MS)]
  try {
    const { result } = Object(await createTransport('Solana', url).send('getGenesisHash', [], signal))
    if (!/^\w{32,44}$/.test(result)) return fault(`${name} named no cluster.`)
    return ok(`${name} serves solana:${result.slice(0, 32)}.`)
  } catch (error) {
    return fault(`${name} ${signal.aborted ? 'timed out' : describeFailure(error)}.`)
  }
}

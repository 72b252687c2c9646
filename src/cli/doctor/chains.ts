import { readBalance } from '../../access/balances.ts'
import type { Token } from '../../access/rules.ts'
import { type Chain, type Rpc, toNode } from '../../chain/chains.ts'
import { describeFailure } from '../../chain/fallback.ts'
import type { Engine } from '../../engine/core/engine.ts'
import { MINUTE_MS } from '../../util/duration.ts'
import { count } from '../output.ts'
import { fault, ok, type Result, warning } from './report.ts'

const TIMEOUT_MS = 5000
// Healthy nodes differ by a few seconds, which on the quickest chains is dozens of blocks.
const MAX_LAG = { blocks: 100, ms: 2 * MINUTE_MS }
const OLD_BLOCK_MS = 10 * MINUTE_MS
// Not the zero address, which many tokens refuse to answer for.
const ANYONE = `0x${'1'.repeat(40)}`

export async function checkEndpoints(rpc: Rpc): Promise<Result[]> {
  const all = Object.entries(rpc).map(([chainId, urls]) => checkChain(Number(chainId), urls as string[]))
  return (await Promise.all(all)).flat()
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
    return { block: await node.head(0, signal), time: await node.headTime(signal) }
  } catch (error) {
    return signal.aborted ? 'timed out' : describeFailure(error)
  }
}

export function checkRules({ rules, chains }: Engine): Promise<Result[]> {
  async function check(token: Token): Promise<Result> {
    const chain = chains.get(token.chainId) as Chain
    await readBalance({ chain, block: await chain.head() }, token, [ANYONE])
    return ok(`${token.id} answers.`)
  }
  return Promise.all((rules?.holdings ?? []).map(({ token }) => check(token).catch(fault)))
}

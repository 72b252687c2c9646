// How each chain and endpoint is doing, in words that an admin can act on. They hold no URL and no provider's own text.
import { MINUTE_MS } from '../util/duration.ts'
import type { Chain } from './chains.ts'
import { BusyError, type EndpointError, NoAmountError, SetupError } from './faults.ts'
import { bestTip, NEAR_BLOCKS, type Probe, type Tip } from './heights.ts'
import type { Networks } from './networks.ts'

interface Status {
  block: number | null
  /** When that block was made. */
  at: string | null
  problem: string | null
}

export interface ChainStatus extends Status {
  /** A CAIP-2 id, or `solana`. */
  chain: string
  /** How long ago the newest block was made. */
  ageSeconds: number | null
  endpoints: (Status & { position: number })[]
}

export interface Finding {
  /** Such as "Endpoint 1 of RPC_URL_1". */
  name: string
  tip: Tip | undefined
  problem: string | null
  /** Whether it can be relied on for nothing. */
  isFailing: boolean
}

interface Trouble {
  what: string
  fix: string
  isFailing?: boolean
}

type Source = Pick<Chain, 'probe' | 'now'>

const TIMEOUT_MS = 3000
const REUSE_MS = 30_000
// Healthy nodes differ by a few seconds, which on the quickest chains is dozens of blocks.
const MAX_LAG_MS = 2 * MINUTE_MS
const OLD_BLOCK_MS = 10 * MINUTE_MS

const reusable = new WeakMap<Source, { at: number; status: Promise<ChainStatus> }>()

/** Never throws, and asks the endpoints at most every 30 seconds. */
export function describeChains(networks: Networks): Promise<ChainStatus[]> {
  const statuses = listSources(networks).map(({ chain, setting, source }) => {
    const last = reusable.get(source)
    if (last && Math.abs(source.now() - last.at) < REUSE_MS) return last.status
    const status = examine(setting, source, TIMEOUT_MS).then((findings) => summarise(chain, findings, source.now()))
    reusable.set(source, { at: source.now(), status })
    return status
  })
  return Promise.all(statuses)
}

export async function examineEndpoints(networks: Networks, timeoutMs: number): Promise<Finding[]> {
  const findings = listSources(networks).map(({ setting, source }) => examine(setting, source, timeoutMs))
  return (await Promise.all(findings)).flat()
}

function listSources({ chains, solana }: Networks): { chain: string; setting: string; source: Source }[] {
  return [
    ...[...chains].map(([id, source]) => ({ chain: `eip155:${id}`, setting: `RPC_URL_${id}`, source })),
    ...(solana ? [{ chain: 'solana', setting: 'RPC_URL_SOLANA', source: solana }] : []),
  ]
}

async function examine(setting: string, source: Source, timeoutMs: number): Promise<Finding[]> {
  const probes = await source.probe(timeoutMs)
  const troubles = probes.map((probe) => findTrouble(probe, bestTip(probes), source.now()))
  const working = troubles.findIndex((trouble) => !trouble?.isFailing)
  return probes.map(({ tip }, index) => {
    const [name, trouble] = [`Endpoint ${index + 1} of ${setting}`, troubles[index]]
    const isFailing = trouble?.isFailing === true
    const cover = working < 0 ? ', and no other covers for it' : `, so endpoint ${working + 1} is used`
    const problem = trouble ? `${name} ${trouble.what}${isFailing ? cover : ''}. ${trouble.fix}` : null
    return { name, tip, problem, isFailing }
  })
}

function findTrouble(probe: Probe, best: Tip | undefined, now: number): Trouble | undefined {
  if (!probe.tip) return { what: probe.fault.message, fix: fixFor(probe.fault), isFailing: true }
  const { block, madeAt } = probe.tip
  const [lag, lagMs] = best ? [best.block - block, best.madeAt - madeAt] : [0, 0]
  if (lag > 0 && (block === 0 || lag > NEAR_BLOCKS || lagMs > MAX_LAG_MS)) {
    const what = `is at block ${block}, ${lag} ${lag === 1 ? 'block' : 'blocks'} behind another`
    return { what, fix: 'Check its node, or remove it.', isFailing: true }
  }
  if (probe.recentFault) return describeRecent(probe.recentFault)
  if (now - madeAt < OLD_BLOCK_MS) return undefined
  return {
    what: `is at block ${block}, made ${Math.round((now - madeAt) / MINUTE_MS)} minutes ago`,
    fix: 'Unless the chain is idle, it is behind: check its node, or add another endpoint.',
  }
}

function describeRecent(fault: EndpointError): Trouble {
  if (fault instanceof BusyError) return { what: 'has lately refused calls as too many', fix: fixFor(fault) }
  if (fault instanceof NoAmountError) {
    const fix = 'Its node is at fault, or a rule names an address that is no token: walletgate doctor tries each rule.'
    return { what: 'has lately given answers that are no amounts', fix }
  }
  return { what: `has lately failed some reads (it ${fault.message})`, fix: 'If that goes on, add another endpoint.' }
}

function fixFor(fault: EndpointError): string {
  if (fault instanceof SetupError) return fault.fix
  if (fault instanceof BusyError)
    return 'It is limiting our calls, which slows the role sync: raise the plan, or add another endpoint.'
  return 'Check that it is running, and that its URL is right.'
}

function summarise(chain: string, findings: Finding[], now: number): ChainStatus {
  const best = bestTip(findings)
  const worst = findings.find(({ isFailing }) => isFailing) ?? findings.find(({ problem }) => problem)
  return {
    chain,
    ...showTip(best),
    ageSeconds: best ? Math.max(0, Math.floor((now - best.madeAt) / 1000)) : null,
    problem: worst?.problem ?? null,
    endpoints: findings.map(({ tip, problem }, index) => ({ position: index + 1, ...showTip(tip), problem })),
  }
}

function showTip(tip: Tip | undefined): Pick<Status, 'block' | 'at'> {
  // `toJSON` gives null for a time that is out of range, where `toISOString` would throw.
  return { block: tip?.block ?? null, at: tip ? new Date(tip.madeAt).toJSON() : null }
}

// Providers bill by the call, batched or not, so many reads at once are packed into Multicall3.
import type { Hex } from '../message/hex.ts'
import { balancePart, decodeAggregate, encodeAggregate, isMulticall, MULTICALL, type Part } from './aggregate.ts'
import { MAX_BATCH } from './batch.ts'
import type { Chain } from './chains.ts'
import { isBusy, unavailable } from './fallback.ts'
import type { Networks } from './networks.ts'
import type { Answer } from './node.ts'
import { askAlone, createReadQueue, inChunks, type Read } from './read-queue.ts'
import type { Solana } from './solana/cluster.ts'
import { CLOCK } from './solana/node.ts'
import { isWords } from './words.ts'

type PartRead = Read<Answer, Part>

const PACK_SIZE = 500

/** The same networks, for many reads that someone waits on. A busy endpoint fails all that wait. */
export function packCalls({ chains, solana }: Networks): Networks {
  return {
    chains: new Map([...chains].map(([chainId, chain]) => [chainId, packChain(chainId, chain, 1)])),
    solana: solana && queueSolana(solana),
  }
}

/** The same networks, for the role sync. It slows to a busy endpoint's pace, and fails what waits once it is stopped. */
export function paceCalls({ chains, solana }: Networks, isStopped: () => boolean): Networks {
  return {
    chains: new Map([...chains].map(([chainId, chain]) => [chainId, packChain(chainId, chain.paced(isStopped), 2)])),
    solana: solana && queueSolana(solana.paced(isStopped)),
  }
}

function packChain(chainId: number, chain: Chain, packsAtOnce: number): Chain {
  const queue = createReadQueue()
  /** Contracts that have failed a whole pack, as by burning its gas. They get packs of their own. */
  const keptApart = new Set<string>()
  // Only a yes is kept, since a node's `0x` may be false.
  let hasMulticall = false

  /** The output of each part that succeeded, or `undefined` if the call as a whole gave none. */
  async function aggregate(parts: Part[], block: number): Promise<(Hex | undefined)[] | undefined> {
    const decode = ({ output }: Answer): (Hex | undefined)[] | undefined => decodeAggregate(output, parts.length)
    const isUsable = (answer: Answer): boolean => decode(answer)?.every((each) => !each || isWords(each)) ?? false
    return decode(await chain.call(encodeAggregate(parts), block, { isUsable }))
  }

  /** An empty pack cannot fail unless the endpoints do. */
  async function checkEndpoints(block: number): Promise<void> {
    if (!hasMulticall) await chain.call(encodeAggregate([]), block)
    else if (!(await aggregate([], block))) {
      hasMulticall = false
      throw unavailable(`Chain ${chainId}`, 'its endpoints give answers that are no amounts')
    }
  }

  const askEach = (reads: PartRead[], block: number): Promise<void> => askAlone(reads, () => checkEndpoints(block))

  async function askPack(pack: PartRead[], block: number, isSplit = false): Promise<void> {
    if (pack.length === 1) return askEach(pack, block)
    const parts = pack.map(({ subject }) => subject)
    const [outcome] = await Promise.allSettled([aggregate(parts, block)])
    if (outcome.status === 'rejected' && isBusy(outcome.reason)) throw outcome.reason
    const outputs = outcome.status === 'fulfilled' && outcome.value
    if (outputs) {
      for (const [index, output] of outputs.entries()) if (output) pack[index]?.resolve({ output })
      // A part that failed may only have run out of gas.
      const failed = pack.filter((_, index) => !outputs[index])
      return askEach(failed, block)
    }

    if (!isSplit || outcome.status === 'rejected') await checkEndpoints(block)
    // The endpoints work, so the pack is too large for them, or one of its parts spoils it.
    const contracts = byContract(pack)
    if (contracts.length > 1) {
      for (const half of inHalves(contracts)) await askPack(half.flat(), block, true)
      return
    }
    keptApart.add((pack[0] as PartRead).source)
    if (pack.length <= MAX_BATCH) return askEach(pack, block)
    for (const half of inHalves(pack)) await askPack(half, block, true)
  }

  async function askPacked(reads: PartRead[], block: number): Promise<void> {
    if (reads.length > 1) hasMulticall ||= isMulticall(await chain.code(MULTICALL, block))
    const mixed = byContract(reads.filter(({ source }) => !keptApart.has(source))).flat()
    const apart = byContract(reads.filter(({ source }) => keptApart.has(source)))
    if (!hasMulticall) return askEach([mixed, ...apart].flat(), block)
    const packs = [mixed, ...apart].flatMap((each) => inChunks(each, PACK_SIZE))
    await inParallel(packs, packsAtOnce, (pack) => askPack(pack, block))
  }

  function enqueue(part: Part, block: number, isPackable: boolean, alone: () => Promise<Answer>): Promise<Answer> {
    const read = { subject: part, source: part.to, alone }
    return queue(`${block} ${isPackable}`, `${part.to}${part.data}`, read, (reads) =>
      isPackable ? askPacked(reads, block) : askEach(byContract(reads).flat(), block),
    )
  }

  return {
    ...chain,
    isPacked: true,
    async balance(address, block) {
      const alone = async (): Promise<Answer> => ({ output: `0x${(await chain.balance(address, block)).toString(16)}` })
      return BigInt((await enqueue(balancePart(address), block, true, alone)).output as Hex)
    },
    call(call, block, options) {
      const [{ to, data }, alone] = [call, (): Promise<Answer> => chain.call(call, block, options)]
      return to && options?.isShared ? enqueue({ to, data }, block, options.isForAnySender === true, alone) : alone()
    },
  }
}

function queueSolana(solana: Solana): Solana {
  const queue = createReadQueue()
  return {
    ...solana,
    ask(question) {
      const { cluster, floor, method, params } = question
      const read = { subject: question, source: method, alone: () => solana.ask(question) }
      const checkEndpoints = (): Promise<unknown> =>
        solana.ask({ cluster, floor, method: 'getAccountInfo', params: [CLOCK], read: Object })
      return queue(`${cluster} ${floor} ${method}`, JSON.stringify(params), read, (reads) =>
        askAlone(reads, checkEndpoints),
      )
    },
  }
}

function byContract(reads: PartRead[]): PartRead[][] {
  const groups = new Map<string, PartRead[]>()
  for (const read of reads) {
    const group = groups.get(read.source) ?? []
    group.push(read)
    groups.set(read.source, group)
  }
  return [...groups.values()]
}

function inHalves<Item>(items: Item[]): Item[][] {
  return inChunks(items, Math.ceil(items.length / 2))
}

/** Starts nothing more once one has failed. */
async function inParallel<Item>(items: Item[], atOnce: number, work: (item: Item) => Promise<void>): Promise<void> {
  const left = [...items]
  async function takeTurns(): Promise<void> {
    try {
      for (let item = left.shift(); item; item = left.shift()) await work(item)
    } finally {
      left.length = 0
    }
  }
  await Promise.all(Array.from({ length: atOnce }, takeTurns))
}

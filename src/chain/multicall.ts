// Providers bill by the call, batched or not, so a pass over all users packs its reads into Multicall3.
import { keccak_256 } from '@noble/hashes/sha3.js'
import { hexToBytes } from '@noble/hashes/utils.js'
import * as AbiParameters from 'ox/AbiParameters'
import { bytesToHex, type Hex } from '../message/hex.ts'
import { MAX_BATCH } from './batch.ts'
import type { Chain } from './chains.ts'
import { isBusy } from './fallback.ts'
import type { Networks } from './networks.ts'
import type { Answer } from './node.ts'
import { createReadQueue, type Read } from './read-queue.ts'
import type { Solana } from './solana/cluster.ts'

interface Part {
  to: string
  data: Hex
}

const MULTICALL = '0xcA11bde05977b3631167028862bE2a173976CA11'
// Whatever else a chain has at that address could make up any balance. These are the public build, and viem's.
const CODE_HASHES = [
  '0xd5c15df687b16f2ff992fc8d767b4216323184a2bbc6ee2f9c398c318e770891',
  '0x5a29a1eb2f59e45e4249b938c8192cac0d2bd32398e1afa03f302a867db692ea',
]
const AGGREGATE3 = '0x82ad56cb'
const GET_ETH_BALANCE = '0x4d2301cc'
const CALLS = AbiParameters.from('(address, bool, bytes)[]')
const RESULTS = AbiParameters.from('(bool, bytes)[]')
// A pack that fails as a whole may be too much for one call's gas, or for the endpoint.
const PACK_SIZES = [500, 100, 20]

/** The same networks, for many reads at once. Each has one request in flight, and a busy one fails all that wait. */
export function packCalls({ chains, solana }: Networks): Networks {
  return {
    chains: new Map([...chains].map(([chainId, chain]) => [chainId, packChain(chain)])),
    solana: solana && queueSolana(solana),
  }
}

/** The same networks, for the role sync. */
export function paceCalls(networks: Networks, _isStopped: () => boolean): Networks {
  return packCalls(networks)
}

function packChain(chain: Chain): Chain {
  const queue = createReadQueue()
  let hasMulticall: boolean | undefined

  /** The output of each part that succeeded, or `undefined` if the whole call failed. */
  async function aggregate(parts: Part[], block: number): Promise<(Hex | undefined)[] | undefined> {
    const calls = AbiParameters.encode(CALLS, [parts.map(({ to, data }) => [to as Hex, true, data] as const)])
    try {
      const { output } = await chain.call({ to: MULTICALL, data: `${AGGREGATE3}${calls.slice(2)}` }, block)
      return output && AbiParameters.decode(RESULTS, output)[0].map(([isOk, data]) => (isOk ? data : undefined))
    } catch (error) {
      if (isBusy(error)) throw error
      return undefined
    }
  }

  async function askPacked(reads: Read<Answer, Part>[], block: number, [size, ...smaller]: number[]): Promise<void> {
    if (!size || reads.length === 1) return askAlone(reads)
    for (const pack of inChunks(reads, size)) {
      const outputs = await aggregate(
        pack.map(({ subject }) => subject),
        block,
      )
      for (const [index, output] of outputs?.entries() ?? []) if (output) pack[index]?.resolve({ output })
      // A part that failed may only have run out of gas.
      if (outputs) await askAlone(pack.filter((_, index) => !outputs[index]))
      else
        await askPacked(
          pack,
          block,
          smaller.filter((each) => each < pack.length),
        )
    }
  }

  /** Each contract has packs of its own, so one that burns all their gas slows no other. */
  function pack(part: Part, block: number, alone: () => Promise<Answer>): Promise<Answer> {
    return queue(`${block} ${part.to}`, part.data, { subject: part, alone }, async (reads) => {
      hasMulticall ??= isMulticall(await chain.code(MULTICALL, block))
      await askPacked(reads, block, hasMulticall ? PACK_SIZES : [])
    })
  }

  return {
    ...chain,
    async balance(address, block) {
      const part: Part = { to: MULTICALL, data: `${GET_ETH_BALANCE}${address.slice(2).padStart(64, '0')}` }
      const alone = async (): Promise<Answer> => ({ output: `0x${(await chain.balance(address, block)).toString(16)}` })
      return BigInt((await pack(part, block, alone)).output as Hex)
    },
    call(call, block, options) {
      const [{ to, data }, alone] = [call, (): Promise<Answer> => chain.call(call, block, options)]
      if (to && options?.isForAnySender) return pack({ to, data }, block, alone)
      return options?.isShared ? queue(`${block} ${to} alone`, data, { subject: call, alone }, askAlone) : alone()
    },
  }
}

function isMulticall(code: Hex): boolean {
  return CODE_HASHES.includes(bytesToHex(keccak_256(hexToBytes(code.slice(2)))))
}

function queueSolana(solana: Solana): Solana {
  const queue = createReadQueue()
  return {
    ...solana,
    ask(question) {
      const { cluster, floor, method, params } = question
      const read = { subject: question, alone: () => solana.ask(question) }
      return queue(`${cluster} ${floor} ${method}`, JSON.stringify(params), read, askAlone)
    },
  }
}

/** In the usual batches, and no further than the first that fails as a whole. */
async function askAlone<Result>(reads: Read<Result, unknown>[]): Promise<void> {
  for (const batch of inChunks(reads, MAX_BATCH)) {
    const errors: unknown[] = []
    await Promise.all(
      batch.map(({ alone, resolve, reject }) =>
        alone().then(resolve, (error: unknown) => {
          errors.push(error)
          reject(error)
        }),
      ),
    )
    if (errors.length === batch.length || errors.some(isBusy)) throw errors.find(isBusy) ?? errors[0]
  }
}

function* inChunks<Item>(items: Item[], size: number): Generator<Item[]> {
  for (let start = 0; start < items.length; start += size) yield items.slice(start, start + size)
}

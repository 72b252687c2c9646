// One endpoint of an Ethereum chain, and what must be true of it before it is believed.
import type { Hex } from '../message/hex.ts'
import type { RpcOutcome, Transport } from './endpoint.ts'
import { BusyError, EndpointError, GasCapError, LaggingError } from './faults.ts'

/** What a chain's endpoints have shown between them. */
export interface Progress {
  highestBlock: number
}

export interface Question {
  method: 'eth_call' | 'eth_getBalance' | 'eth_getCode'
  subject: unknown
  block: number
  /** Whether it may go in a batch with others. A visitor's own contract may be slow, so its calls do not. */
  isShared: boolean
}

/** In lower case. A failed call has no `output`, and may have `reverted`. */
export interface Answer {
  output?: Hex
  reverted?: Hex
}

export interface Node {
  /** The latest block. Throws if that is before `floor`, or before one that any endpoint has shown. */
  head(floor: number, signal: AbortSignal): Promise<number>
  /** Asks as of a block, which the node must have reached. */
  read(question: Question, signal: AbortSignal): Promise<Answer>
  /** When that block was made, in milliseconds since 1970. */
  timeOf(block: 'earliest' | 'latest', signal: AbortSignal): Promise<number>
}

interface NodeOptions extends Transport {
  chainId: number
  /** A provider can be moved to another chain at any time, so it is asked for its id before each request. */
  canSwitchChain: boolean
  progress: Progress
}

// Enough to deploy an account and check a passkey in Solidity.
const CALL_GAS = `0x${(10_000_000).toString(16)}`
export const DEVELOPMENT_CHAINS = [1337, 31_337]
const NEAR_BLOCKS = 100
const QUANTITY = /^0x[\da-f]{1,64}$/i
const DATA = /^0x[\da-f]*$/i

export function createNode({ chainId, send, shared, canSwitchChain, progress }: NodeOptions): Node {
  let isOnChain = false
  let ownHighest = 0
  let reached = -1
  let capsGas = false
  // Reads that wait for the same check share it, or each fault would multiply the requests.
  const checks = new Map<string, Promise<unknown>>()

  function share(name: string, check: () => Promise<unknown>): Promise<unknown> {
    const running = checks.get(name) ?? check().finally(() => checks.delete(name))
    checks.set(name, running)
    return running
  }

  async function ask(method: string, params: unknown[], signal: AbortSignal): Promise<unknown> {
    const outcome = await send(method, params, signal)
    return 'result' in outcome ? outcome.result : undefined
  }

  /** An endpoint for another chain would let that chain's owner of an address sign in as this one's. */
  async function onChain<Result>(signal: AbortSignal, work: () => Promise<Result>): Promise<Result> {
    try {
      if (!isOnChain) {
        const served = Number(await share('chain', () => ask('eth_chainId', [], signal)))
        if (served !== chainId) throw new EndpointError(served ? `serves chain ${served}` : 'named no chain')
        isOnChain = !canSwitchChain
      }
      return await work()
    } catch (error) {
      // One that is only busy or behind is still the same node, and checking that again would add to its load.
      if (!(error instanceof BusyError || error instanceof LaggingError)) [isOnChain, reached] = [false, -1]
      throw error
    }
  }

  /** Not every endpoint has these two methods, so a failure of either says nothing. */
  async function isSyncing(signal: AbortSignal): Promise<boolean> {
    const { currentBlock, highestBlock } = Object(await ask('eth_syncing', [], signal).catch(() => false))
    return Number(highestBlock) - Number(currentBlock) > NEAR_BLOCKS
  }

  async function isDevelopmentChain(signal: AbortSignal): Promise<boolean> {
    if (DEVELOPMENT_CHAINS.includes(chainId)) return true
    return /anvil|hardhat|ganache/i.test(String(await ask('web3_clientVersion', [], signal).catch(() => '')))
  }

  async function readHead(floor: number, signal: AbortSignal): Promise<number> {
    // Taken before the request, so that a newer answer to a parallel one does not count against this.
    let [known, ownKnown] = [progress.highestBlock, ownHighest]
    const head = Number(checkShape(await ask('eth_blockNumber', [], signal), QUANTITY))
    if (known === 0 && (await isSyncing(signal))) throw new EndpointError('is still syncing')
    // Only a development chain ever starts again.
    if (head < ownKnown && head >= floor && (await isDevelopmentChain(signal)))
      known = progress.highestBlock = ownHighest = 0
    const lag = Math.max(floor, known) - head
    if (lag > 0)
      throw new (lag > NEAR_BLOCKS || head === 0 ? EndpointError : LaggingError)(
        `is behind, at block ${head} of ${head + lag}`,
      )
    progress.highestBlock = Math.max(progress.highestBlock, head)
    ownHighest = Math.max(ownHighest, head)
    reached = head
    return head
  }

  async function askAsOf(question: Question, signal: AbortSignal): Promise<RpcOutcome> {
    const { method, subject, block, isShared } = question
    const put = (what: unknown): Promise<RpcOutcome> =>
      (isShared ? shared : send)(method, [what, `0x${block.toString(16)}`], signal)
    if (method !== 'eth_call' || capsGas) return put(subject)
    try {
      return await put({ ...Object(subject), gas: CALL_GAS })
    } catch (error) {
      if (!(error instanceof GasCapError)) throw error
      // With no gas named, the node gives as much as it allows.
      const outcome = await put(subject)
      capsGas = 'result' in outcome
      return outcome
    }
  }

  return {
    head: (floor, signal) => onChain(signal, () => readHead(floor, signal)),
    read: (question, signal) =>
      onChain(signal, async () => {
        const { method, block } = question
        if (reached < block) await share(`block ${block}`, () => readHead(block, signal))
        const outcome = await askAsOf(question, signal)
        if ('result' in outcome)
          return { output: checkShape(outcome.result, method === 'eth_getBalance' ? QUANTITY : DATA) }
        if (method !== 'eth_call') throw new EndpointError('gave a malformed answer')
        return outcome.reverted ? { reverted: checkShape(outcome.reverted, DATA) } : {}
      }),
    async timeOf(block, signal) {
      const { timestamp } = Object(await ask('eth_getBlockByNumber', [block, false], signal))
      return Number(checkShape(timestamp, QUANTITY)) * 1000
    },
  }
}

function checkShape(result: unknown, shape: RegExp): Hex {
  if (typeof result !== 'string' || !shape.test(result)) throw new EndpointError('gave a malformed answer')
  return result.toLowerCase() as Hex
}

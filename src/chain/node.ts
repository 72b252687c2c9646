// One endpoint of an Ethereum chain, and what must be true of it before it is believed.
import type { Hex } from '../message/hex.ts'
import type { RpcOutcome, Transport } from './endpoint.ts'
import { BusyError, blameRead, EndpointError, GasCapError, LaggingError, SetupError } from './faults.ts'
import { behind, NEAR_BLOCKS, type Witness } from './heights.ts'
import { isWords } from './words.ts'

export interface Question {
  method: 'eth_call' | 'eth_getBalance' | 'eth_getCode'
  subject: unknown
  block: number
  /** Whether it may go in a batch with others. A visitor's own contract may be slow, so its calls do not. */
  isShared: boolean
}

/** In lower case. A call that was cut short, as by a limit on gas, has neither. */
export interface Answer {
  output?: Hex
  /** The contract's own code refused, with this data. */
  reverted?: Hex
}

/** Whether the contract itself has spoken. Empty or short output can come of a node's fault as well. */
export function isSure({ output, reverted }: Answer): boolean {
  return reverted !== undefined || isWords(output)
}

export interface Node extends Witness {
  /** Asks as of a block, which the node must have reached. */
  read(question: Question, signal: AbortSignal): Promise<Answer>
}

interface NodeOptions extends Transport {
  chainId: number
  /** A provider can be moved to another chain at any time, so it is asked for its id before each request. */
  canSwitchChain: boolean
}

// Enough to deploy an account and check a passkey in Solidity.
const CALL_GAS = toQuantity(10_000_000)
export const DEVELOPMENT_CHAINS = [1337, 31_337]
const QUANTITY = /^0x[\da-f]{1,64}$/i
const DATA = /^0x[\da-f]*$/i

export function createNode({ chainId, send, shared, canSwitchChain }: NodeOptions): Node {
  let isOnChain = false
  let hasSynced = false
  let reached = -1
  let lastServed = -1
  let capsGas = false
  // Reads that wait for the same check share it, or each fault would multiply the requests.
  const checks = new Map<string, Promise<unknown>>()

  function share<Result>(name: string, check: () => Promise<Result>): Promise<Result> {
    const running = checks.get(name) ?? check().finally(() => checks.delete(name))
    checks.set(name, running)
    return running as Promise<Result>
  }

  async function ask(method: string, params: unknown[], signal: AbortSignal): Promise<unknown> {
    const outcome = await send(method, params, signal)
    return 'result' in outcome ? outcome.result : undefined
  }

  function distrust(error: unknown): void {
    // One that is only busy or behind is still the same node, and checking that again would add to its load.
    if (!(error instanceof BusyError || error instanceof LaggingError)) [isOnChain, reached] = [false, -1]
  }

  /** An endpoint for another chain would let that chain's owner of an address sign in as this one's. */
  async function onChain<Result>(signal: AbortSignal, work: () => Promise<Result>): Promise<Result> {
    try {
      if (!isOnChain) {
        const served = Number(await share('chain', () => ask('eth_chainId', [], signal)))
        if (served !== chainId)
          throw new SetupError(
            served ? `serves chain ${served}` : 'named no chain',
            `Replace it with one for chain ${chainId}.`,
          )
        isOnChain = !canSwitchChain
      }
      return await work()
    } catch (error) {
      distrust(error)
      throw error
    }
  }

  /** Not every endpoint has this method, so its failure says nothing. */
  async function isSyncing(signal: AbortSignal): Promise<boolean> {
    const { currentBlock, highestBlock } = Object(await ask('eth_syncing', [], signal).catch(() => false))
    return Number(highestBlock) - Number(currentBlock) > NEAR_BLOCKS
  }

  async function acceptHeight(number: unknown, signal: AbortSignal): Promise<number> {
    const block = Number(checkShape(number, QUANTITY))
    if (!Number.isSafeInteger(block)) throw new EndpointError('gave a malformed answer')
    if (!hasSynced && (await share('syncing', () => isSyncing(signal)))) throw new EndpointError('is still syncing')
    hasSynced = true
    reached = block
    return block
  }

  async function readHeight(signal: AbortSignal): Promise<number> {
    return acceptHeight(await ask('eth_blockNumber', [], signal), signal)
  }

  async function askAsOf(question: Question, signal: AbortSignal): Promise<RpcOutcome> {
    const { method, subject, block, isShared } = question
    const put = (what: unknown): Promise<RpcOutcome> =>
      (isShared ? shared : send)(method, [what, toQuantity(block)], signal)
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

  async function read(question: Question, signal: AbortSignal): Promise<Answer> {
    const { method, block } = question
    const outcome = await askAsOf(question, signal)
    lastServed = block
    if ('result' in outcome)
      return { output: checkShape(outcome.result, method === 'eth_getBalance' ? QUANTITY : DATA) }
    if (method !== 'eth_call') throw new EndpointError('gave a malformed answer')
    return 'reverted' in outcome ? { reverted: checkShape(outcome.reverted ?? '0x', DATA) } : {}
  }

  return {
    height: (signal) => onChain(signal, () => readHeight(signal)),
    tip: (signal) =>
      onChain(signal, async () => {
        const { number, timestamp } = Object(await ask('eth_getBlockByNumber', ['latest', false], signal))
        const madeAt = Number(checkShape(timestamp, QUANTITY)) * 1000
        return { block: await acceptHeight(number, signal), madeAt }
      }),
    serves: (block, signal) =>
      onChain(signal, async () => {
        const { number } = Object(await ask('eth_getBlockByNumber', [toQuantity(block), false], signal))
        return Number(number) === block
      }),
    isForDevelopment: async (signal) =>
      DEVELOPMENT_CHAINS.includes(chainId) ||
      /anvil|hardhat|ganache/i.test(String(await ask('web3_clientVersion', [], signal).catch(() => ''))),
    async read(question, signal) {
      const { block } = question
      await onChain(signal, async () => {
        const height = reached < block ? await share('height', () => readHeight(signal)) : reached
        if (height < block) throw behind(height, block)
      })
      try {
        return await read(question, signal)
      } catch (error) {
        distrust(error)
        throw blameRead(error, lastServed === block)
      }
    },
  }
}

function toQuantity(value: number): Hex {
  return `0x${value.toString(16)}`
}

function checkShape(result: unknown, shape: RegExp): Hex {
  if (typeof result !== 'string' || !shape.test(result)) throw new EndpointError('gave a malformed answer')
  return result.toLowerCase() as Hex
}

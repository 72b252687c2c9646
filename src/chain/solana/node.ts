// One endpoint of Solana. As on Ethereum, a node that serves another cluster, or lags, is not believed.
import { base64 } from '@scure/base'
import type { Transport } from '../endpoint.ts'
import { BusyError, blameRead, EndpointError, LaggingError, NoMethodError, SetupError } from '../faults.ts'
import type { Tip, Witness } from '../heights.ts'

export interface SolanaQuestion<Result> {
  /** The start of the genesis hash, as in a CAIP-2 id. */
  cluster: string
  method: string
  /** In order for a node's own methods, and by name for those of the DAS index, whose replies name no slot. */
  params: object
  /** No node counts that is behind this slot. */
  floor: number
  /** Gives the result from the reply's `value`, or from all of an index's reply. It throws if that is malformed, and another endpoint is asked. */
  read(value: never): Result
}

export interface SolanaNode {
  ask<Result>(question: SolanaQuestion<Result>, signal: AbortSignal): Promise<{ result: Result; slot?: number }>
  witnessFor(cluster: string): Witness
}

/** The account that holds the cluster's time. */
export const CLOCK = 'SysvarC1ock11111111111111111111111111111111'
const CLOCK_TIME_OFFSET = 32
const CLUSTER_LENGTH = 32

/** In seconds since 1970. */
export function readClock({ data }: { data: [base64: string, encoding: string] }): number {
  return Number(new DataView(Uint8Array.from(base64.decode(data[0])).buffer).getBigInt64(CLOCK_TIME_OFFSET, true))
}

export function createSolanaNode({ send, shared }: Transport): SolanaNode {
  let genesis: Promise<unknown> | undefined

  async function checkCluster(cluster: string, signal: AbortSignal): Promise<string> {
    genesis ??= send('getGenesisHash', [], signal).then((outcome) => Object(outcome).result)
    try {
      const hash = String(await genesis)
      const fix = 'Replace it with one for the cluster that the rules name.'
      if (!/^\w{32,44}$/.test(hash)) throw new SetupError('named no cluster', fix)
      if (!hash.startsWith(cluster)) throw new SetupError('serves another cluster', fix)
      return hash.slice(0, CLUSTER_LENGTH)
    } catch (error) {
      genesis = undefined
      throw error
    }
  }

  async function askIndex<Result>(
    { method, params, read }: SolanaQuestion<Result>,
    signal: AbortSignal,
  ): Promise<Result> {
    const outcome = await shared(method, params, signal).catch((error: unknown) => {
      if (!(error instanceof NoMethodError)) throw error
      throw new EndpointError('does not serve the DAS API, which a collection needs')
    })
    return readValue(read, Object(outcome).result)
  }

  async function askNode<Result>(
    { method, params, floor, read }: SolanaQuestion<Result>,
    signal: AbortSignal,
  ): Promise<{ result: Result; slot: number }> {
    const options = { encoding: 'base64', commitment: 'confirmed', minContextSlot: floor }
    const { context, value } = Object(Object(await shared(method, [...(params as unknown[]), options], signal)).result)
    if (!Number.isSafeInteger(context?.slot)) throw new EndpointError('gave a malformed answer')
    if (context.slot < floor) throw new LaggingError(`is behind, at slot ${context.slot} of ${floor}`)
    return { result: readValue(read, value), slot: context.slot }
  }

  return {
    async ask(question, signal) {
      await checkCluster(question.cluster, signal)
      try {
        return Array.isArray(question.params)
          ? await askNode(question, signal)
          : { result: await askIndex(question, signal) }
      } catch (error) {
        // One that is only busy or behind is still the same node, and checking that again would add to its load.
        if (!(error instanceof BusyError || error instanceof LaggingError)) genesis = undefined
        throw blameRead(error, true)
      }
    },
    witnessFor(wanted) {
      async function tip(signal: AbortSignal, floor = 0): Promise<Tip> {
        const cluster = await checkCluster(wanted, signal)
        const clock = { cluster, method: 'getAccountInfo', params: [CLOCK], floor, read: readClock }
        const { result, slot } = await askNode(clock, signal)
        return { block: slot, madeAt: result * 1000, cluster }
      }
      return { tip, serves: async (slot, signal) => (await tip(signal, slot)).block >= slot }
    },
  }
}

function readValue<Result>(read: SolanaQuestion<Result>['read'], value: unknown): Result {
  try {
    return read(value as never)
  } catch {
    throw new EndpointError('gave a malformed answer')
  }
}

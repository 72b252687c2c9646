// A Solana cluster's endpoints. As on Ethereum, a node that serves another cluster, or lags, is not believed.
import { createTransport, type RpcProvider, type Transport } from '../endpoint.ts'
import { createFallback } from '../fallback.ts'
import { EndpointError, LaggingError, NoMethodError } from '../faults.ts'

export interface SolanaQuestion<Result> {
  /** The start of the genesis hash, as in a CAIP-2 id. */
  cluster: string
  method: string
  /** In order for a node's own methods, and by name for those of the DAS index, whose replies name no slot. */
  params: object
  /** No node counts that is behind this slot, or behind one that has been seen. */
  floor: number
  /** Gives the result from the reply's `value`, or from all of an index's reply. It throws if that is malformed, and another endpoint is asked. */
  read(value: never): Result
}

export interface Solana {
  /** Throws `CHAIN_UNAVAILABLE` when no endpoint answers. */
  ask<Result>(question: SolanaQuestion<Result>): Promise<Result>
  highestSlot(): number
}

interface Endpoint extends Transport {
  genesis?: Promise<unknown> | undefined
}

// Anyone can give a wallet more token accounts or NFTs, and it must still be read.
const MAX_REPLY_BYTES = 16 * 1024 * 1024

export function createSolana(targets: readonly (string | RpcProvider)[]): Solana {
  const onAny = createFallback<Endpoint>(
    'Solana',
    targets.map((target) => createTransport('Solana', target, MAX_REPLY_BYTES)),
  )
  let highestSlot = 0

  async function askOne<Result>(
    endpoint: Endpoint,
    question: SolanaQuestion<Result>,
    signal: AbortSignal,
  ): Promise<Result> {
    const { cluster, method, params, read } = question
    endpoint.genesis ??= endpoint.send('getGenesisHash', [], signal).then((outcome) => Object(outcome).result)
    if (!String(await endpoint.genesis).startsWith(cluster)) throw new EndpointError('serves another cluster')
    if (!Array.isArray(params)) return read(Object(await endpoint.shared(method, params, signal)).result as never)
    const floor = Math.max(question.floor, highestSlot)
    const options = { encoding: 'base64', commitment: 'confirmed', minContextSlot: floor }
    const { context, value } = Object(Object(await endpoint.shared(method, [...params, options], signal)).result)
    if (!Number.isSafeInteger(context?.slot)) throw new EndpointError('gave a malformed answer')
    if (context.slot < floor) throw new LaggingError(`is behind, at slot ${context.slot} of ${floor}`)
    const result = read(value as never)
    highestSlot = Math.max(highestSlot, context.slot)
    return result
  }

  return {
    highestSlot: () => highestSlot,
    ask: (question) =>
      onAny((endpoint, signal) =>
        askOne(endpoint, question, signal).catch((error: unknown) => {
          endpoint.genesis = undefined
          const lacksIndex = error instanceof NoMethodError && !Array.isArray(question.params)
          throw lacksIndex ? new EndpointError('does not serve the DAS API, which a collection needs') : error
        }),
      ),
  }
}

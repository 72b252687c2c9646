// Off-chain look-ups (ERC-3668). A name's owner chooses their URLs, so only the operator's gateways are ever asked.
import * as AbiParameters from 'ox/AbiParameters'
import { AuthError } from '../../errors.ts'
import type { Hex } from '../../message/hex.ts'
import { readReply } from '../../util/read-reply.ts'
import { type ChainState, encodeCall, selectorOf } from '../ethereum/contract-call.ts'

/** Given this for a URL, the Universal Resolver hands its batch of look-ups to the caller (ENSIP-21). */
export const LOCAL_BATCH_GATEWAY = 'x-batch-gateway:true'

interface Lookup {
  sender: string
  urls: readonly string[]
  data: Hex
}

interface Limits {
  gateways: readonly string[]
  signal: AbortSignal
  requestsLeft: number
  batchesLeft: number
}

const OFFCHAIN_LOOKUP = selectorOf('OffchainLookup(address,string[],bytes,bytes4,bytes)')
const LOOKUP = [
  { name: 'sender', type: 'address' },
  { name: 'urls', type: 'string[]' },
  { name: 'data', type: 'bytes' },
] as const
const MAX_CALLBACKS = 4
const MAX_REQUESTS = 8
const MAX_BATCHES = 12
const DEADLINE_MS = 8000
// A layer 2's proof can take some hundreds of kilobytes.
const MAX_REPLY_BYTES = 1024 * 1024

/** The call's output, or `undefined` if it fails or needs what may not be fetched. A gateway that is down is an outage. */
export async function callWithLookups(
  { chain, block }: ChainState,
  { to, data }: { to: string; data: Hex },
  gateways: readonly string[],
): Promise<Hex | undefined> {
  const limits = {
    gateways,
    signal: AbortSignal.timeout(DEADLINE_MS),
    requestsLeft: MAX_REQUESTS,
    batchesLeft: MAX_BATCHES,
  }
  for (let callbacks = 0, next = data; callbacks <= MAX_CALLBACKS; callbacks++) {
    const { output, reverted } = await chain.call({ to, data: next }, block)
    const revert =
      reverted?.startsWith(OFFCHAIN_LOOKUP) && decode([...LOOKUP, { type: 'bytes4' }, { type: 'bytes' }], reverted)
    if (!revert || callbacks === MAX_CALLBACKS) return output
    const [sender, urls, request, callback, extraData] = revert as [string, string[], Hex, Hex, Hex]
    // One that has bubbled up from another contract is not for this one's callback.
    const answer = sender.toLowerCase() === to && (await lookUp({ sender, urls, data: request }, limits))
    if (!answer) break
    next = `${callback}${AbiParameters.encode([{ type: 'bytes' }, { type: 'bytes' }], [answer, extraData]).slice(2)}`
  }
  return undefined
}

/** A resolver may put a batch of its own inside the Universal Resolver's. */
async function lookUp(lookup: Lookup, limits: Limits): Promise<Hex | undefined> {
  if (!lookup.urls.includes(LOCAL_BATCH_GATEWAY)) return fetchFromGateways(lookup, limits)
  if (limits.batchesLeft-- <= 0) return undefined
  const [batch] = (decode([{ type: 'tuple[]', components: LOOKUP }], lookup.data) ?? []) as [Lookup[]?]
  if (!batch) return undefined
  const answers = await Promise.all(batch.map((each) => lookUp(each, limits)))
  const refusal = encodeCall('Error(string)', ['no gateway answered'])
  return AbiParameters.encode(
    [{ type: 'bool[]' }, { type: 'bytes[]' }],
    [answers.map((answer) => !answer), answers.map((answer) => answer ?? refusal)],
  )
}

async function fetchFromGateways({ sender, urls, data }: Lookup, limits: Limits): Promise<Hex | undefined> {
  let isDown = false
  for (const template of urls) {
    const url = template.replaceAll('{sender}', sender.toLowerCase()).replaceAll('{data}', data)
    if (!isAllowed(url, limits.gateways) || limits.requestsLeft-- <= 0) continue
    const post = {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body: JSON.stringify({ sender, data }),
    }
    try {
      const response = await fetch(url, {
        ...(!template.includes('{data}') && post),
        redirect: 'manual',
        signal: limits.signal,
      })
      const { text } = await readReply(response, MAX_REPLY_BYTES)
      if (response.status < 500 && response.status !== 429) return response.ok ? readAnswer(text) : undefined
    } catch {
      // The next URL may do better.
    }
    isDown = true
  }
  if (isDown) throw new AuthError('CHAIN_UNAVAILABLE', 'An ENS gateway could not be reached.')
  return undefined
}

function isAllowed(url: string, gateways: readonly string[]): boolean {
  return URL.canParse(url) && gateways.some((origin) => new URL(url).href.startsWith(`${origin}/`))
}

/** One that is cut short or malformed is thrown, as a gateway's fault. */
function readAnswer(text: string): Hex {
  const { data } = JSON.parse(text)
  if (!/^0x[\da-f]*$/i.test(data) || data.length % 2 === 1) throw new TypeError('The answer is not bytes.')
  return data
}

/** What follows a selector, or `undefined` if it is malformed. */
function decode(types: AbiParameters.AbiParameters, data: Hex): readonly unknown[] | undefined {
  try {
    return AbiParameters.decode(types, `0x${data.slice(10)}`)
  } catch {
    return undefined
  }
}

import { AuthError } from '../errors.ts'
import { moveCredentials } from '../util/basic-auth.ts'
import { readReply, readRetryAfterMs } from '../util/read-reply.ts'
import { batched, type SendBatch } from './batch.ts'
import { BusyError, EndpointError, type Failure, judge, judgeStatus, TooLargeError } from './faults.ts'

/** An EIP-1193 provider, such as a viem client. */
export interface RpcProvider {
  // `never` lets in providers that give each method its own argument type.
  request(args: never): Promise<unknown>
}

export type RpcOutcome = { result: unknown } | Failure

/** `params` are in order, or by name. */
export type Send = (method: string, params: object, signal: AbortSignal) => Promise<RpcOutcome>

const MAX_REPLY_BYTES = 256 * 1024
// A block lists the hash of each of its transactions.
const MAX_BLOCK_BYTES = 4 * 1024 * 1024

/** `shared` puts the requests that are made together into one batch, where the endpoint takes those. */
export interface Transport {
  send: Send
  shared: Send
}

export function createTransport(
  name: string,
  target: string | RpcProvider,
  maxReplyBytes = MAX_REPLY_BYTES,
): Transport {
  if (typeof target === 'string' && isRpcUrl(target)) return httpTransport(target, maxReplyBytes)
  if (typeof (target as RpcProvider | undefined)?.request !== 'function') {
    throw new AuthError('INVALID_CONFIGURATION', `rpc for ${name} must be an http(s) URL or an EIP-1193 provider.`)
  }
  const send = sendToProvider(target as RpcProvider)
  return { send, shared: send }
}

export function isRpcUrl(text: string): boolean {
  return /^https?:\/\/\S+$/i.test(text) && URL.canParse(text) && !/^[^@]*%(?![0-7][\da-f])[^@/]*@/i.test(text)
}

function httpTransport(address: string, maxReplyBytes: number): Transport {
  const { url, headers } = moveCredentials(address)
  headers['content-type'] = 'application/json'

  async function post(
    body: unknown,
    signal: AbortSignal,
    maxBytes = maxReplyBytes,
  ): Promise<{ status: number; text: string; isWhole: boolean }> {
    const response = await fetch(url, {
      method: 'POST',
      headers,
      body: JSON.stringify(body),
      signal,
      redirect: 'manual',
    })
    const { status } = response
    const reply = await readReply(response, maxBytes)
    if (status === 429) throw new BusyError('answered HTTP 429', readRetryAfterMs(response.headers.get('retry-after')))
    return { status, ...reply }
  }

  const send: Send = async (method, params, signal) => {
    const maxBytes = method === 'eth_getBlockByNumber' ? MAX_BLOCK_BYTES : maxReplyBytes
    const { status, text, isWhole } = await post({ jsonrpc: '2.0', id: 1, method, params }, signal, maxBytes)
    const refusal = judgeStatus(status)
    if (refusal) throw refusal
    const reply = parseReply(text)
    // Some gateways give a node's error a status of their own.
    const isNodeError = typeof Object(reply?.error).code === 'number'
    if (status >= 300 && !isNodeError) throw new EndpointError(`answered HTTP ${status}`)
    if (reply !== undefined) return orThrow(toOutcome(reply))
    if (isWhole) throw new EndpointError('did not answer in JSON')
    // A contract can return or revert with megabytes, and that is no fault of the endpoint.
    const isContractData = /"result"\s*:\s*"0x[\da-f]*$/i.test(text) || /revert/i.test(text.slice(0, 200))
    if (method === 'eth_call' && isContractData) return { isCutShort: true }
    throw new TooLargeError('sent too large a reply')
  }

  const sendBatch: SendBatch<RpcOutcome> = async (calls, signal) => {
    const requests = calls.map(({ method, params }, id) => ({ jsonrpc: '2.0', id, method, params }))
    const replies: unknown = parseReply((await post(requests, signal)).text)
    return calls.map((_, id) => {
      const reply = Array.isArray(replies) ? replies.find((each) => each?.id === id) : undefined
      const outcome = reply && toOutcome(reply)
      return outcome instanceof EndpointError ? undefined : outcome
    })
  }
  return { send, shared: batched(send, sendBatch) }
}

function sendToProvider(provider: RpcProvider): Send {
  return (method, params, signal) =>
    new Promise((resolve, reject) => {
      signal.throwIfAborted()
      signal.addEventListener('abort', () => reject(signal.reason))
      Promise.resolve(provider.request({ method, params } as never))
        .then(
          (result) => ({ result }),
          (error: unknown) => orThrow(judge(error)),
        )
        .then(resolve, reject)
    })
}

type Reply = { result?: unknown; error?: unknown } | null

function parseReply(text: string): Reply | undefined {
  try {
    // Solana sends a balance as a bare number, which can pass 2^53. Only a whole number is put in quotes.
    return JSON.parse(text.replace(/("value"\s*:\s*)(\d{16,})(?=\s*[,}])/g, '$1"$2"'))
  } catch {
    return undefined
  }
}

function toOutcome(reply: Reply): RpcOutcome | EndpointError {
  return reply?.error ? judge(reply.error) : { result: reply?.result }
}

function orThrow(outcome: RpcOutcome | EndpointError): RpcOutcome {
  if (outcome instanceof EndpointError) throw outcome
  return outcome
}

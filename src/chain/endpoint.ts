import { AuthError } from '../errors.ts'
import { readReply } from '../util/read-reply.ts'
import { batched, type SendBatch } from './batch.ts'
import { classify, EndpointError, EXECUTION_FAILED, LaggingError, toFailure } from './faults.ts'

/** An EIP-1193 provider, such as a viem client. */
export interface RpcProvider {
  // `never` lets in providers that give each method its own argument type.
  request(args: never): Promise<unknown>
}

/** What an endpoint said: a result, or that the contract's own code failed, with what it reverted with if that is known. */
export type RpcOutcome = { result: unknown } | { reverted: unknown }

export type Send = (method: string, params: unknown[], signal: AbortSignal) => Promise<RpcOutcome>

const MAX_REPLY_BYTES = 256 * 1024

/** `shared` puts the requests that are made together into one batch, where the endpoint takes those. */
export interface Transport {
  send: Send
  shared: Send
}

export function createTransport(name: string, target: string | RpcProvider): Transport {
  if (typeof target === 'string' && isRpcUrl(target)) return httpTransport(target)
  if (typeof (target as RpcProvider | undefined)?.request !== 'function') {
    throw new AuthError('INVALID_CONFIGURATION', `rpc for ${name} must be an http(s) URL or an EIP-1193 provider.`)
  }
  const send = sendToProvider(target as RpcProvider)
  return { send, shared: send }
}

export function isRpcUrl(text: string): boolean {
  return /^https?:\/\/\S+$/i.test(text) && URL.canParse(text) && !/^[^@]*%(?![0-7][\da-f])[^@/]*@/i.test(text)
}

function httpTransport(address: string): Transport {
  const url = new URL(address)
  const headers: Record<string, string> = { 'content-type': 'application/json' }
  // `fetch` refuses a URL that holds credentials.
  if (url.username || url.password) {
    headers.authorization = `Basic ${btoa(decodeURIComponent(`${url.username}:${url.password}`))}`
    url.username = ''
    url.password = ''
  }
  const post = (body: unknown, signal: AbortSignal): Promise<Response> =>
    fetch(url, { method: 'POST', headers, body: JSON.stringify(body), signal, redirect: 'manual' })

  const send: Send = async (method, params, signal) => {
    const response = await post({ jsonrpc: '2.0', id: 1, method, params }, signal)
    const { text, isWhole } = await readReply(response, MAX_REPLY_BYTES)
    if (!response.ok) {
      // Some gateways give a node's error a status of their own.
      const error = parseReply(text)?.error
      if (classify(error) !== 'endpoint failed') return toFailure(error)
      throw new EndpointError(`answered HTTP ${response.status}`)
    }
    if (isWhole) return toOutcome(parseReply(text))
    // A contract can return or revert with megabytes, and that is no fault of the endpoint.
    const isContractData = /"result"\s*:\s*"0x[\da-f]*$/i.test(text) || EXECUTION_FAILED.test(text.slice(0, 200))
    if (method === 'eth_call' && isContractData) return { reverted: undefined }
    throw new EndpointError('sent too large a reply')
  }

  const sendBatch: SendBatch<RpcOutcome> = async (calls, signal) => {
    const response = await post(
      calls.map(({ method, params }, id) => ({ jsonrpc: '2.0', id, method, params })),
      signal,
    )
    const replies: unknown = parseReply((await readReply(response, MAX_REPLY_BYTES)).text)
    // Asking again one by one would only make this worse.
    if (response.status === 429) throw new EndpointError('answered HTTP 429')
    return calls.map((_, id) => {
      const reply = Array.isArray(replies) ? replies.find((each) => each?.id === id) : undefined
      return reply && (!reply.error || classify(reply.error) === 'contract failed') ? toOutcome(reply) : undefined
    })
  }
  return { send, shared: batched(send, sendBatch) }
}

function sendToProvider(provider: RpcProvider): Send {
  return (method, params, signal) =>
    new Promise((resolve, reject) => {
      signal.addEventListener('abort', () => reject(signal.reason))
      Promise.resolve(provider.request({ method, params } as never)).then(
        (result) => resolve({ result }),
        (error: unknown) => {
          const kind = classify(error)
          if (kind === 'contract failed') resolve(toFailure(error))
          else reject(kind === 'lagging' ? new LaggingError('lacks the latest block') : error)
        },
      )
    })
}

function parseReply(text: string): { result?: unknown; error?: unknown } | null | undefined {
  try {
    // Solana sends a balance as a bare number, which can pass 2^53.
    return JSON.parse(text.replace(/("value"\s*:\s*)(\d{16,})/g, '$1"$2"'))
  } catch {
    return undefined
  }
}

function toOutcome(reply: ReturnType<typeof parseReply>): RpcOutcome {
  if (reply === undefined) throw new EndpointError('did not answer in JSON')
  return reply?.error ? toFailure(reply.error) : { result: reply?.result }
}

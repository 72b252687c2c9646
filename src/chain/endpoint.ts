/** An EIP-1193 provider, such as a viem client. */
export interface RpcProvider {
  // `never` lets in providers that give each method its own argument type.
  request(args: never): Promise<unknown>
}

/** What an endpoint said: a result, or that the contract's own code failed. */
export type RpcOutcome = { result: unknown } | 'contract failed'

export type Send = (method: string, params: unknown[], signal: AbortSignal) => Promise<RpcOutcome>

/** The endpoint's own failure. Its text is ours alone, since an endpoint's errors can hold its URL and key. */
export class EndpointError extends Error {}

/** The node lacks a block that another has. Behind a load balancer, that passes within a second or two. */
export class LaggingError extends EndpointError {}

const MAX_REPLY_BYTES = 256 * 1024

// Nodes agree on no code for a failed execution. These are the words of geth, Erigon, Nethermind, Besu, reth and anvil.
const EXECUTION_FAILED =
  /revert|out ?of ?gas|invalid ?(?:fe ?)?(?:opcode|jump|instruction|code)|bad (?:instruction|jump)|stack ?(?:underflow|overflow|limit)|\b(?:e?vm) (?:execution )?(?:error|exception)|return data out of bounds|write protection|gas uint64 overflow|max call depth/i

const BLOCK_MISSING =
  /(?:header|block)[^:]{0,80} not (?:be )?found|unknown block|block ?out ?of ?range|cannot query unfinalized|(?:beyond|after|exceeds) (?:the )?(?:current|last|latest|head)/i
const STATE_MISSING =
  /missing (?:trie|node)|no state available|state.{0,80} (?:not |un)available|pruned|time(?:d )?out|syncing/i

export function sendToUrl(text: string): Send {
  const url = new URL(text)
  const headers: Record<string, string> = { 'content-type': 'application/json' }
  // `fetch` refuses a URL that holds credentials.
  if (url.username || url.password) {
    headers.authorization = `Basic ${btoa(decodeURIComponent(`${url.username}:${url.password}`))}`
    url.username = ''
    url.password = ''
  }
  return async (method, params, signal) => {
    const body = JSON.stringify({ jsonrpc: '2.0', id: 1, method, params })
    const response = await fetch(url, { method: 'POST', headers, body, signal, redirect: 'manual' })
    const { text, isWhole } = await readReply(response)
    if (!response.ok) {
      // Some gateways give a node's error a status of their own.
      const error = parseReply(text)?.error
      if (classify(error) !== 'endpoint failed') return toFailure(error)
      throw new EndpointError(`answered HTTP ${response.status}`)
    }
    if (isWhole) return toOutcome(text)
    // A contract can return or revert with megabytes, and that is no fault of the endpoint.
    const isContractData = /"result"\s*:\s*"0x[\da-f]*$/i.test(text) || EXECUTION_FAILED.test(text.slice(0, 200))
    if (method === 'eth_call' && isContractData) return 'contract failed'
    throw new EndpointError('sent too large a reply')
  }
}

export function sendToProvider(provider: RpcProvider): Send {
  return (method, params, signal) =>
    new Promise((resolve, reject) => {
      signal.addEventListener('abort', () => reject(signal.reason))
      Promise.resolve(provider.request({ method, params } as never)).then(
        (result) => resolve({ result }),
        (error: unknown) => {
          const kind = classify(error)
          if (kind === 'contract failed') resolve(kind)
          else reject(kind === 'lagging' ? new LaggingError('lacks the latest block') : error)
        },
      )
    })
}

async function readReply(response: Response): Promise<{ text: string; isWhole: boolean }> {
  const reader = response.body?.getReader()
  const decoder = new TextDecoder()
  let text = ''
  for (let chunk = await reader?.read(); chunk && !chunk.done; chunk = await reader?.read()) {
    text += decoder.decode(chunk.value, { stream: true })
    if (text.length > MAX_REPLY_BYTES) {
      await reader?.cancel()
      return { text: text.slice(0, MAX_REPLY_BYTES), isWhole: false }
    }
  }
  return { text, isWhole: true }
}

function parseReply(text: string): { result?: unknown; error?: unknown } | null | undefined {
  try {
    return JSON.parse(text)
  } catch {
    return undefined
  }
}

function toOutcome(text: string): RpcOutcome {
  const reply = parseReply(text)
  if (reply === undefined) throw new EndpointError('did not answer in JSON')
  return reply?.error ? toFailure(reply.error) : { result: reply?.result }
}

function toFailure(error: unknown): 'contract failed' {
  const kind = classify(error)
  if (kind === 'contract failed') return kind
  const words = `answered JSON-RPC error ${Number((error as { code?: unknown }).code)}`
  throw kind === 'lagging' ? new LaggingError(words) : new EndpointError(words)
}

/** Libraries wrap the node's error in their own, and ethers calls any failed call a revert, so the innermost decides. */
function classify(error: unknown, depth = 0): 'contract failed' | 'lagging' | 'endpoint failed' {
  if (typeof error !== 'object' || error === null) return 'endpoint failed'
  const { code, message, data, cause, error: wrapped, info } = error as Record<string, unknown>
  const inner = (info as { error?: unknown } | undefined)?.error ?? wrapped ?? cause
  if (typeof inner === 'object' && inner !== null && depth < 8) return classify(inner, depth + 1)
  // Nethermind puts the cause in `data`.
  const words = `${String(message).slice(0, 200)} ${typeof data === 'string' ? data.slice(0, 200) : ''}`
  // A contract chooses its reason, so no word in that may make a revert pass for an outage.
  if (code === 3 || /revert/i.test(words)) return 'contract failed'
  if (BLOCK_MISSING.test(words)) return 'lagging'
  return EXECUTION_FAILED.test(words) && !STATE_MISSING.test(words) ? 'contract failed' : 'endpoint failed'
}

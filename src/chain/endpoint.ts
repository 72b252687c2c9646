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

const MAX_REPLY_BYTES = 256 * 1024

// Nodes agree on no code for a failed execution. These are the words of geth, Erigon, Nethermind, Besu, reth and anvil.
const EXECUTION_FAILED =
  /revert|out ?of ?gas|invalid ?(?:fe ?)?(?:opcode|jump|instruction|code)|bad (?:instruction|jump)|stack ?(?:underflow|overflow|limit)|\b(?:e?vm) (?:execution )?(?:error|exception)|return data out of bounds|write protection|gas uint64 overflow|max call depth/i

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
    if (!response.ok) {
      await response.body?.cancel()
      throw new EndpointError(`answered HTTP ${response.status}`)
    }
    const { text, isWhole } = await readReply(response)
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
        (error: unknown) => (isExecutionFailure(error) ? resolve('contract failed') : reject(error)),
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

function toOutcome(text: string): RpcOutcome {
  let reply: { result?: unknown; error?: { code?: unknown } } | null
  try {
    reply = JSON.parse(text)
  } catch {
    throw new EndpointError('did not answer in JSON')
  }
  if (!reply?.error) return { result: reply?.result }
  if (isExecutionFailure(reply.error)) return 'contract failed'
  throw new EndpointError(`answered JSON-RPC error ${Number(reply.error.code)}`)
}

/** Libraries wrap the node's error in their own, and ethers calls any failed call a revert, so the innermost decides. */
function isExecutionFailure(error: unknown, depth = 0): boolean {
  if (typeof error !== 'object' || error === null) return false
  const { code, message, cause, error: wrapped, info } = error as Record<string, unknown>
  const inner = (info as { error?: unknown } | undefined)?.error ?? wrapped ?? cause
  if (typeof inner === 'object' && inner !== null && depth < 8) return isExecutionFailure(inner, depth + 1)
  return code === 3 || EXECUTION_FAILED.test(String(message).slice(0, 200))
}

// Whose fault a failed request is: the contract's, a node's that lags, or the endpoint's.

/** The endpoint's own failure. Its text is ours alone, since an endpoint's errors can hold its URL and key. */
export class EndpointError extends Error {}

/** The node lacks a block that another has. Behind a load balancer, that passes within a second or two. */
export class LaggingError extends EndpointError {}

// Nodes agree on no code for a failed execution. These are the words of geth, Erigon, Nethermind, Besu, reth and anvil.
export const EXECUTION_FAILED =
  /revert|out ?of ?gas|invalid ?(?:fe ?)?(?:opcode|jump|instruction|code)|bad (?:instruction|jump)|stack ?(?:underflow|overflow|limit)|\b(?:e?vm) (?:execution )?(?:error|exception)|return data out of bounds|write protection|gas uint64 overflow|max call depth/i

const BLOCK_MISSING =
  /(?:header|block)[^:]{0,80} not (?:be )?found|unknown block|block ?out ?of ?range|context slot|cannot query unfinalized|(?:beyond|after|exceeds) (?:the )?(?:current|last|latest|head)/i
const STATE_MISSING =
  /missing (?:trie|node)|no state available|state.{0,80} (?:not |un)available|pruned|time(?:d )?out|syncing/i

/** Throws unless it was the contract that failed. */
export function toFailure(error: unknown): { reverted: unknown } {
  const kind = classify(error)
  if (kind === 'contract failed') return { reverted: findRevertData(error) }
  const words = `answered JSON-RPC error ${Number((error as { code?: unknown }).code)}`
  throw kind === 'lagging' ? new LaggingError(words) : new EndpointError(words)
}

function findRevertData(error: unknown, depth = 0): string | undefined {
  if (typeof error === 'string') return /^(?:Reverted )?(0x[\da-f]*)$/i.exec(error)?.[1]
  if (typeof error !== 'object' || error === null || depth > 8) return undefined
  const { data, cause, error: wrapped, info } = error as Record<string, unknown>
  return [data, info, wrapped, cause].map((inner) => findRevertData(inner, depth + 1)).find(Boolean)
}

/** Libraries wrap the node's error in their own, and ethers calls any failed call a revert, so the innermost decides. */
export function classify(error: unknown, depth = 0): 'contract failed' | 'lagging' | 'endpoint failed' {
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

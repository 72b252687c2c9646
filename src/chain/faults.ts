// Whose fault a failed request is: the contract's, a node's that lags, or the endpoint's.

/** The endpoint's own failure. Its text is ours alone, since an endpoint's errors can hold its URL and key. */
export class EndpointError extends Error {}

/** The node may lack a block that another has. Behind a load balancer, that passes within a second or two. */
export class LaggingError extends EndpointError {}

/** The node will not run a call with as much gas as we named. */
export class GasCapError extends EndpointError {}

export class NoMethodError extends EndpointError {}

/** The endpoint wants fewer requests. */
export class BusyError extends EndpointError {
  readonly pauseMs: number | undefined

  constructor(message: string, pauseMs?: number) {
    super(message)
    this.pauseMs = pauseMs
  }
}

// Nodes agree on no code for a failed execution. These are the words of geth, Erigon, Nethermind, Besu, reth and anvil.
export const EXECUTION_FAILED =
  /revert|out ?of ?gas|invalid ?(?:fe ?)?(?:opcode|jump|instruction|code)|bad ?(?:instruction|jump)|stack ?(?:underflow|overflow|limit)|\bevm error:? [a-z]+(?:\(\w*\))?\s*$|(?:access|static ?call) ?violation|return data out of bounds|write protection|gas uint64 overflow|max call depth/i

// HTTP's own code, and EIP-1474's "limit exceeded".
const BUSY_CODES = [429, -32_005]
const NO_SUCH_METHOD = -32_601

/** What the contract reverted with, if it was the contract that failed. Otherwise the endpoint's fault, to be thrown. */
export function judge(error: unknown): { reverted: unknown } | EndpointError {
  const { code, status, message, data } = findInnermost(error)
  // Nethermind puts the cause in `data`.
  const words = `${String(message).slice(0, 200)} ${typeof data === 'string' ? data.slice(0, 200) : ''}`
  // A contract chooses its reason, so no word in that may make a revert pass for an outage.
  if (code === 3 || EXECUTION_FAILED.test(words)) return { reverted: findRevertData(error) }
  if (status === 429) return new BusyError('answered HTTP 429')
  if (typeof code !== 'number') return new EndpointError('failed to answer')
  const said = `answered JSON-RPC error ${code}`
  if (code === NO_SUCH_METHOD) return new NoMethodError(said)
  if (BUSY_CODES.includes(code) || /rate.?limit|too many requests/i.test(words)) return new BusyError(said)
  if (/\bgas/i.test(words)) return new GasCapError(said)
  // Each node has its own words for a block that it lacks, so any other refusal is taken for that.
  return new LaggingError(said)
}

/** Libraries wrap the node's error in their own, and ethers calls any failed call a revert. */
function findInnermost(error: unknown, depth = 0): Record<string, unknown> {
  const { cause, error: wrapped, info } = Object(error)
  const inner = info?.error ?? wrapped ?? cause
  return typeof inner === 'object' && inner !== null && depth < 8 ? findInnermost(inner, depth + 1) : Object(error)
}

function findRevertData(error: unknown, depth = 0): string | undefined {
  if (typeof error === 'string') return /^(?:Reverted )?(0x[\da-f]*)$/i.exec(error)?.[1]
  if (typeof error !== 'object' || error === null || depth > 8) return undefined
  const { data, cause, error: wrapped, info } = error as Record<string, unknown>
  return [data, info, wrapped, cause].map((inner) => findRevertData(inner, depth + 1)).find(Boolean)
}

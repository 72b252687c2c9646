// Whose fault a failed request is: the contract's, the question's, a node's that lags, or the endpoint's.

/** The endpoint's own failure. Its text is ours alone, since an endpoint's errors can hold its URL and key. */
export class EndpointError extends Error {}

export class TimeoutError extends EndpointError {}

export class TooLargeError extends EndpointError {}

export class NoMethodError extends EndpointError {}

/** The node will not run a call with as much gas as we named. */
export class GasCapError extends EndpointError {}

/** The node may lack a block that another has. Behind a load balancer, that passes within a second or two. */
export class LaggingError extends EndpointError {}

/** An error of no known cause. Each node has its own words for a block that it lacks, so it may be that. */
class UnclearError extends LaggingError {}

/** It fails every request until its operator does something. */
export class SetupError extends EndpointError {
  readonly fix: string

  constructor(message: string, fix: string) {
    super(message)
    this.fix = fix
  }
}

/** The endpoint wants fewer requests. */
export class BusyError extends EndpointError {
  readonly pauseMs: number | undefined

  constructor(message: string, pauseMs?: number) {
    super(message)
    this.pauseMs = pauseMs
  }
}

/** The endpoint failed one read, which says nothing about how it will answer others. */
export class ReadError extends EndpointError {
  readonly mayCatchUp: boolean

  constructor(cause: EndpointError, mayCatchUp = false) {
    super(cause.message, { cause })
    this.mayCatchUp = mayCatchUp
  }
}

/** It answered a call, though with nothing that can be used. The contract may be to blame as well as the node. */
export class NoAmountError extends EndpointError {}

/** How a call ended that gave no output. */
export type Failure =
  /** The contract's own code refused. */
  | { reverted: string | undefined }
  /** It met a limit on gas or on size, which is the node's or ours, so what the contract would say is not known. */
  | { isCutShort: true }

// Nodes agree on no code for a failed execution. These are the words of geth, Erigon, Nethermind, Besu, reth, anvil and
// Hardhat. They are whole phrases, since a node's own errors can speak of reverting too.
const REVERTED =
  /(?:^|[:=] )(?:execution |transaction )?revert(?:ed)?(?:$|[:.,]| 0x| \(| with(?:out)? )|while processing transaction: revert/i
const OUT_OF_GAS = /out ?of ?gas|gas uint64 overflow/i
const HALTED =
  /invalid ?(?:fe ?)?(?:opcode|jump|instruction|code)|bad ?(?:instruction|jump)|stack ?(?:underflow|overflow|limit)|\bevm error:? [a-z]+(?:\(\w*\))?\s*$|(?:access|static ?call) ?violation|return data out of bounds|write protection|max call depth/i

// HTTP's own code, EIP-1474's "limit exceeded", and QuickNode's.
const BUSY_CODES = [429, -32_005, -32_007]
const NO_SUCH_METHOD = -32_601

/** How the call failed, if it was the call that failed. Otherwise the endpoint's fault, to be thrown. */
export function judge(error: unknown): Failure | EndpointError {
  const { code, status, message, data } = findInnermost(error)
  // Nethermind puts the cause in `data`.
  const texts = [message, data].map((text) => (typeof text === 'string' ? text.slice(0, 200) : ''))
  const says = (words: RegExp): boolean => texts.some((text) => words.test(text))
  // A contract chooses its reason, so no word in that may make a revert pass for something else.
  if (says(REVERTED)) return { reverted: findRevertData(error) }
  if (says(OUT_OF_GAS)) return { isCutShort: true }
  if (code === 3 || says(HALTED)) return { reverted: findRevertData(error) }

  const refusal = judgeStatus(status)
  if (refusal) return refusal
  if (typeof code !== 'number') return new EndpointError('failed to answer')
  const said = `answered JSON-RPC error ${code}`
  if (code === NO_SUCH_METHOD) return new NoMethodError(said)
  // Solana gives this the code that others give a rate limit.
  if (says(/node is (?:behind|unhealthy)/i)) return new LaggingError(said)
  if (BUSY_CODES.includes(code) || says(/rate.?limit|too many requests/i)) return new BusyError(said)
  if (says(/\bgas/i)) return new GasCapError(said)
  return says(/header|block|slot/i) ? new LaggingError(said) : new UnclearError(said)
}

/** The HTTP statuses that mean the same whatever the body says. */
export function judgeStatus(status: unknown): EndpointError | undefined {
  const said = `answered HTTP ${status}`
  if (status === 401 || status === 403) return new SetupError(said, 'Check its key, and what the key is allowed to do.')
  if (status === 402) return new SetupError(said, 'Its quota is spent: raise the plan, or add another endpoint.')
  return status === 429 ? new BusyError(said) : undefined
}

/** What to throw for a read that failed. One address can fail each time, and that must not count against the endpoint. */
export function blameRead(error: unknown, isBlockServed: boolean): unknown {
  if (error instanceof UnclearError) return new ReadError(error, !isBlockServed)
  const isGeneral = [BusyError, LaggingError, SetupError].some((kind) => error instanceof kind)
  return error instanceof EndpointError && !isGeneral ? new ReadError(error) : error
}

/** Any other error may hold the endpoint's URL, so its text is dropped. */
export function toEndpointError(error: unknown, signal: AbortSignal): EndpointError {
  if (signal.aborted) return new TimeoutError('timed out')
  return error instanceof EndpointError ? error : new EndpointError('failed to answer')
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

// Which endpoint is asked, how often, and for how long.
import { AuthError } from '../errors.ts'
import {
  BusyError,
  type EndpointError,
  LaggingError,
  NoAmountError,
  ReadError,
  TimeoutError,
  toEndpointError,
} from './faults.ts'
import { createPace, type Pace } from './pace.ts'

type Work<Endpoint, Result> = (endpoint: Endpoint, signal: AbortSignal) => Promise<Result>

/** Runs `work` on one endpoint after another until it succeeds. Throws `CHAIN_UNAVAILABLE` if it never does. */
export type OnAny<Endpoint> = <Result>(work: Work<Endpoint, Result>) => Promise<Result>

export interface Fallback<Endpoint> {
  /** For a request that someone waits on. */
  onAny: OnAny<Endpoint>
  /** For the role sync, which takes as long as the endpoint's rate limit needs, and makes way for the others. */
  paced(isStopped: () => boolean): OnAny<Endpoint>
  /** What has lately gone wrong with an endpoint that a look at its latest block would not show. */
  recentFault(endpoint: Endpoint): EndpointError | undefined
}

interface State<Endpoint> {
  endpoint: Endpoint
  position: number
  failedAt: number
  pause: Pause
  pace: Pace
  lastFault?: { error: EndpointError; at: number }
}

/** Requests that fail together wait together, and so go in one batch again. */
interface Pause {
  until: number
  /** Whether the endpoint asked for it, so that it holds for new requests too. */
  isAsked: boolean
  over?: Promise<unknown>
}

const TIMEOUT_MS = 3000
const DEADLINE_MS = 8000
const RETRY_PAUSE_MS = 150
const BUSY_PAUSE_MS = 500
export const CATCH_UP_MS = 2500
const WAIT_FOR_SYNC_MS = 6000
const COOL_DOWN_MS = 30_000
const GIVE_UP_MS = 2 * 60_000
const RECENT_MS = 5 * 60_000

// Beside the error and not in it, since an AuthError's fields reach clients.
const causes = new WeakMap<object, unknown[]>()

export function createFallback<Endpoint>(
  chainName: string,
  endpoints: Endpoint[],
  now: () => number,
): Fallback<Endpoint> {
  const states = endpoints.map(
    (endpoint, index): State<Endpoint> => ({
      endpoint,
      position: index + 1,
      failedAt: 0,
      pause: { until: 0, isAsked: false },
      pace: createPace(),
    }),
  )

  function inOrder(): State<Endpoint>[] {
    const isCooling = ({ failedAt }: State<Endpoint>): number => Number(Date.now() - failedAt < COOL_DOWN_MS)
    return states.toSorted((a, b) => isCooling(a) - isCooling(b))
  }

  function noteFault(state: State<Endpoint>, error: EndpointError, failures: number): void {
    const isAboutOneRead = error instanceof ReadError || error instanceof NoAmountError
    if (isAboutOneRead || error instanceof BusyError) state.lastFault = { error, at: now() }
    if (error instanceof BusyError) state.pace.noteRefused(Math.min(error.pauseMs ?? 0, COOL_DOWN_MS))
    if (isAboutOneRead) state.pace.noteAccepted()
    else state.failedAt = Date.now()
    if (!isAboutOneRead || mayCatchUp(error)) state.pause = pauseAfter(error, state.pause, failures)
  }

  async function tryEach<Result>(work: Work<Endpoint, Result>, isPaced: boolean): Promise<Result> {
    const startedAt = Date.now()
    const queue = inOrder()
    const faults = new Map<number, EndpointError>()
    let failures = 0

    /** Each endpoint is tried twice, or for a little longer where the fault is one that passes. */
    function shouldRetry(error: EndpointError, { pace }: State<Endpoint>, isRetry: boolean): boolean {
      const elapsedMs = Date.now() - startedAt
      if (error instanceof TimeoutError || error instanceof NoAmountError) return false
      if (error instanceof BusyError) return !isPaced && (!isRetry || (pace.isInUse() && elapsedMs < WAIT_FOR_SYNC_MS))
      return !isRetry || (mayCatchUp(error) && elapsedMs < CATCH_UP_MS)
    }

    for (const state of queue) {
      const isRetry = faults.has(state.position)
      const waitMs = isRetry || state.pause.isAsked ? state.pause.until - Date.now() : 0
      if (waitMs > CATCH_UP_MS) {
        if (!isRetry) faults.set(state.position, new BusyError('has asked for a pause'))
        continue
      }
      if (waitMs > 0) {
        state.pause.over ??= new Promise((resolve) => setTimeout(resolve, waitMs))
        await state.pause.over
      }
      const timeLeft = startedAt + DEADLINE_MS - Date.now()
      if (timeLeft <= 0) break
      const timeout = new AbortController()
      const timer = setTimeout(() => timeout.abort(), Math.min(TIMEOUT_MS, timeLeft))
      try {
        const result = await work(state.endpoint, timeout.signal)
        state.failedAt = 0
        state.pace.noteAccepted()
        return result
      } catch (thrown) {
        const error = toEndpointError(thrown, timeout.signal)
        faults.set(state.position, error)
        noteFault(state, error, ++failures)
        if (shouldRetry(error, state, isRetry)) queue.push(state)
      } finally {
        clearTimeout(timer)
      }
    }
    throw describeOutage(faults)
  }

  function describeOutage(faults: Map<number, EndpointError>): AuthError {
    const reasons = [...faults].map(([position, { message }]) => `endpoint ${position} ${message}`).join(', ')
    const errors = [...faults.values()].map((error) => error.cause ?? error)
    const pauseMs = Math.max(...states.map(({ pause }) => (pause.isAsked ? pause.until : 0))) - Date.now()
    const wasRefused = errors.some((error) => error instanceof BusyError)
    const outage = unavailable(chainName, reasons, wasRefused ? Math.max(1, Math.ceil(pauseMs / 1000)) : undefined)
    causes.set(outage, errors)
    return outage
  }

  function paced(isStopped: () => boolean): OnAny<Endpoint> {
    // By both clocks, so that a wait ends whether the engine's has stood still or leapt.
    let giveUpAt: { real: number; engine: number } | undefined
    const hasGivenUp = (): boolean => !!giveUpAt && (Date.now() > giveUpAt.real || now() > giveUpAt.engine)

    return async (work) => {
      for (;;) {
        const { pace } = inOrder()[0] as State<Endpoint>
        const [outcome] =
          (await pace.inTurn(
            () => Promise.allSettled([tryEach(work, true)]),
            () => isStopped() || hasGivenUp(),
          )) ?? []
        if (!outcome) {
          throw unavailable(
            chainName,
            isStopped() ? 'the role sync was stopped' : 'it refused every call for minutes',
            1,
          )
        }
        if (outcome.status === 'rejected' && isBusy(outcome.reason)) {
          giveUpAt ??= { real: Date.now() + GIVE_UP_MS, engine: now() + GIVE_UP_MS }
          continue
        }
        giveUpAt = undefined
        if (outcome.status === 'rejected') throw outcome.reason
        return outcome.value
      }
    }
  }

  return {
    onAny: (work) => tryEach(work, false),
    paced,
    recentFault(endpoint) {
      const fault = states.find((state) => state.endpoint === endpoint)?.lastFault
      return fault && Math.abs(now() - fault.at) < RECENT_MS ? fault.error : undefined
    },
  }
}

function mayCatchUp(error: EndpointError): boolean {
  return error instanceof LaggingError || (error instanceof ReadError && error.mayCatchUp)
}

function pauseAfter(error: EndpointError, current: Pause, failures: number): Pause {
  const [now, isAsked] = [Date.now(), error instanceof BusyError]
  if (now < current.until && (current.isAsked || !isAsked)) return current
  const pauseMs = error instanceof BusyError ? (error.pauseMs ?? BUSY_PAUSE_MS) : RETRY_PAUSE_MS * failures
  return { until: now + Math.min(pauseMs, COOL_DOWN_MS), isAsked }
}

export function unavailable(chainName: string, reason: string, retryAfterSeconds?: number): AuthError {
  const message = `${chainName} could not be reached (${reason}). Try again shortly.`
  return new AuthError('CHAIN_UNAVAILABLE', message, retryAfterSeconds ? { retryAfterSeconds } : {})
}

/** Whether an outage calls for fewer requests. */
export function isBusy(error: unknown): boolean {
  return error instanceof AuthError && error.retryAfterSeconds !== undefined
}

/** Whether an endpoint's fault of that kind is among the causes of an outage. */
export function isCausedBy(error: unknown, kind: typeof EndpointError): boolean {
  return causes.get(Object(error))?.some((cause) => cause instanceof kind) ?? false
}

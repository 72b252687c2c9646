import { AuthError } from '../errors.ts'
import { BusyError, EndpointError, LaggingError } from './faults.ts'

/** Runs `work` on one endpoint after another until it succeeds. */
export type Fallback<Endpoint> = <Result>(
  work: (endpoint: Endpoint, signal: AbortSignal) => Promise<Result>,
) => Promise<Result>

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
const CATCH_UP_MS = 2500
const COOL_DOWN_MS = 30_000

/** Each endpoint is tried twice, or for a little longer while it may be only a moment behind. */
export function createFallback<Endpoint>(chainName: string, endpoints: Endpoint[]): Fallback<Endpoint> {
  const noPause: Pause = { until: 0, isAsked: false }
  const states = endpoints.map((endpoint, index) => ({ endpoint, position: index + 1, failedAt: 0, pause: noPause }))

  return async (work) => {
    const startedAt = Date.now()
    const isCooling = ({ failedAt }: { failedAt: number }): number => Number(startedAt - failedAt < COOL_DOWN_MS)
    const queue = states.toSorted((a, b) => isCooling(a) - isCooling(b))
    const failures = new Map<number, string>()
    let retries = 0

    for (const state of queue) {
      const isRetry = failures.has(state.position)
      const waitMs = isRetry || state.pause.isAsked ? state.pause.until - Date.now() : 0
      if (waitMs > CATCH_UP_MS) {
        if (!isRetry) failures.set(state.position, 'has asked for a pause')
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
        return result
      } catch (error) {
        state.failedAt = Date.now()
        state.pause = pauseAfter(error, state.pause, ++retries)
        failures.set(state.position, timeout.signal.aborted ? 'timed out' : describeFailure(error))
        const mayCatchUp = error instanceof LaggingError && Date.now() < startedAt + CATCH_UP_MS
        if (mayCatchUp || (!isRetry && !timeout.signal.aborted)) queue.push(state)
      } finally {
        clearTimeout(timer)
      }
    }
    const reasons = [...failures].map(([position, reason]) => `endpoint ${position} ${reason}`).join(', ')
    const askedUntil = Math.max(...states.map(({ pause }) => (pause.isAsked ? pause.until : 0)))
    throw new AuthError(
      'CHAIN_UNAVAILABLE',
      `${chainName} could not be reached (${reasons}). Try again shortly.`,
      askedUntil > startedAt ? { retryAfterSeconds: Math.max(1, Math.ceil((askedUntil - Date.now()) / 1000)) } : {},
    )
  }
}

function pauseAfter(error: unknown, current: Pause, retries: number): Pause {
  const [now, isAsked] = [Date.now(), error instanceof BusyError]
  if (now < current.until && (current.isAsked || !isAsked)) return current
  const pauseMs = error instanceof BusyError ? (error.pauseMs ?? BUSY_PAUSE_MS) : RETRY_PAUSE_MS * retries
  return { until: now + Math.min(pauseMs, COOL_DOWN_MS), isAsked }
}

/** Whether an outage came of an endpoint that wants fewer requests. */
export function isBusy(error: unknown): boolean {
  return error instanceof AuthError && error.retryAfterSeconds !== undefined
}

export function describeFailure(error: unknown): string {
  return error instanceof EndpointError ? error.message : 'failed to answer'
}

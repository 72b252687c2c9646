import { AuthError } from '../errors.ts'
import { EndpointError, LaggingError } from './faults.ts'

/** Runs `work` on one endpoint after another until it succeeds. */
export type Fallback<Endpoint> = <Result>(
  work: (endpoint: Endpoint, signal: AbortSignal) => Promise<Result>,
) => Promise<Result>

const TIMEOUT_MS = 3000
const DEADLINE_MS = 8000
const RETRY_PAUSE_MS = 150
const CATCH_UP_MS = 2500
const COOL_DOWN_MS = 30_000

/** Each endpoint is tried twice, or for a little longer while it is only a moment behind. */
export function createFallback<Endpoint>(chainName: string, endpoints: Endpoint[]): Fallback<Endpoint> {
  const states = endpoints.map((endpoint, index) => ({ endpoint, position: index + 1, failedAt: 0 }))

  return async (work) => {
    const startedAt = Date.now()
    const isCooling = ({ failedAt }: { failedAt: number }): number => Number(startedAt - failedAt < COOL_DOWN_MS)
    const queue = states.toSorted((a, b) => isCooling(a) - isCooling(b))
    const failures = new Map<number, string>()
    let pauseMs = RETRY_PAUSE_MS

    for (const state of queue) {
      const isRetry = failures.has(state.position)
      if (isRetry) {
        await new Promise((resolve) => setTimeout(resolve, pauseMs))
        pauseMs += RETRY_PAUSE_MS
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
        failures.set(state.position, timeout.signal.aborted ? 'timed out' : describeFailure(error))
        const mayCatchUp = error instanceof LaggingError && Date.now() < startedAt + CATCH_UP_MS
        if (mayCatchUp || (!isRetry && !timeout.signal.aborted)) queue.push(state)
      } finally {
        clearTimeout(timer)
      }
    }
    const reasons = [...failures].map(([position, reason]) => `endpoint ${position} ${reason}`).join(', ')
    throw new AuthError('CHAIN_UNAVAILABLE', `${chainName} could not be reached (${reasons}). Try again shortly.`)
  }
}

export function describeFailure(error: unknown): string {
  return error instanceof EndpointError ? error.message : 'failed to answer'
}

import { AuthError } from '../errors.ts'
import type { Hex } from '../message/hex.ts'
import { EndpointError, type Send } from './endpoint.ts'

export interface Endpoint {
  send: Send
  /** A provider can be moved to another chain at any time, so it is asked for its id before each request. */
  canSwitchChain: boolean
}

interface EndpointState extends Endpoint {
  position: number
  isOnChain: boolean
  failedAt: number
}

type Request = (method: string, params: unknown[], shape: RegExp) => Promise<Hex | undefined>

const TIMEOUT_MS = 3000
const DEADLINE_MS = 8000
const RETRY_PAUSE_MS = 150
const COOL_DOWN_MS = 30_000

/** Tries each endpoint in turn, at most twice, until one gives an answer of the right shape. */
export function createFallback(chainId: number, endpoints: Endpoint[]): Request {
  const states = endpoints.map((endpoint, index) => ({
    ...endpoint,
    position: index + 1,
    isOnChain: false,
    failedAt: 0,
  }))

  return async (method, params, shape) => {
    const startedAt = Date.now()
    const isCooling = (state: EndpointState): number => Number(startedAt - state.failedAt < COOL_DOWN_MS)
    const queue = states.toSorted((a, b) => isCooling(a) - isCooling(b))
    const failures = new Map<EndpointState, string>()

    for (const state of queue) {
      const isRetry = failures.has(state)
      if (isRetry) await new Promise((resolve) => setTimeout(resolve, RETRY_PAUSE_MS))
      const timeLeft = startedAt + DEADLINE_MS - Date.now()
      if (timeLeft <= 0) break
      const timeout = new AbortController()
      const timer = setTimeout(() => timeout.abort(), Math.min(TIMEOUT_MS, timeLeft))
      try {
        await checkChainId(state, chainId, timeout.signal)
        const answer = await state.send(method, params, timeout.signal)
        if (answer === 'contract failed' && method === 'eth_call') return undefined
        if (answer === 'contract failed' || typeof answer.result !== 'string' || !shape.test(answer.result)) {
          throw new EndpointError('gave a malformed answer')
        }
        state.failedAt = 0
        return answer.result.toLowerCase() as Hex
      } catch (error) {
        state.failedAt = Date.now()
        state.isOnChain = false
        failures.set(state, timeout.signal.aborted ? 'timed out' : describe(error))
        if (!isRetry && !timeout.signal.aborted) queue.push(state)
      } finally {
        clearTimeout(timer)
      }
    }
    const reasons = [...failures].map(([{ position }, reason]) => `endpoint ${position} ${reason}`).join(', ')
    throw new AuthError('CHAIN_UNAVAILABLE', `Chain ${chainId} could not be reached (${reasons}). Try again shortly.`)
  }
}

/** An endpoint for another chain would let that chain's owner of an address sign in as this one's. */
async function checkChainId(state: EndpointState, chainId: number, signal: AbortSignal): Promise<void> {
  if (state.isOnChain) return
  const answer = await state.send('eth_chainId', [], signal)
  const served = answer === 'contract failed' ? Number.NaN : Number(answer.result)
  if (served !== chainId) throw new EndpointError(served ? `serves chain ${served}` : 'named no chain')
  state.isOnChain = !state.canSwitchChain
}

function describe(error: unknown): string {
  return error instanceof EndpointError ? error.message : 'failed to answer'
}

// Sends what the outbox holds: at least once, by one replica at a time, and to each receiver apart from the others.
import { HOUR_MS, MINUTE_MS } from '../../util/duration.ts'
import { type Engine, runInBackground, track } from '../core/engine.ts'
import { AT_ONCE, type Delivery, type DeliveryOutcome } from '../core/store/outbox.ts'
import { createPause, type Pause } from './pause.ts'

/** One kind of delivery, such as webhooks. */
export interface Channel {
  listReceivers(): Promise<string[]>
  /** If it throws, it is tried again. If it takes longer than `LEASE_MS`, another replica may repeat it. */
  deliver(delivery: Delivery): Promise<Outcome>
}

export type Outcome = { status: 'delivered' } | Failure

interface Failure {
  status: 'retry' | 'give up'
  /** It follows "the receiver", as in "answered 500". It is logged, so it holds nothing secret. */
  reason: string
  /** The receiver's own words, which only the console shows. */
  said?: string | undefined
  /** For so long, up to an hour, this replica sends the receiver only what an admin retries. */
  pauseMs?: number | undefined
}

// How many deliveries to one receiver are under way at once.
const CONCURRENCY = 64
// After this, what a replica took and never settled is another's to try.
const LEASE_MS = 15_000
// The pauses triple from a second up to an hour, so that this many tries take a little over a day.
const MAX_TRIES = 33
const GATHER_MS = 50
const POLL_MS = 1000
const IDLE_POLL_MS = 10_000
const CLOCK_CHECK_MS = 10_000

interface ReceiverState {
  pause: Pause
  /** When its deliveries were last searched for times that a wrong clock gave. */
  checkedAt: number
}

/** Gives a function that makes it poll now. From the first such call, it also polls by itself until the engine closes. */
export function createOutbox(engine: Engine, channel: Channel): () => void {
  const { config, store } = engine
  const running = new Map<string, { isWanted: boolean }>()
  const states = new Map<string, ReceiverState>()
  let timer: ReturnType<typeof setTimeout> | undefined

  function stateOf(receiver: string): ReceiverState {
    const state = states.get(receiver) ?? { pause: createPause(config.now), checkedAt: -Infinity }
    states.set(receiver, state)
    return state
  }

  /** What is due later than any claim or pause of ours would make it was stamped by a clock that was ahead. */
  async function undoWrongClock(receiver: string): Promise<void> {
    const [state, now] = [stateOf(receiver), config.now()]
    if (Math.abs(now - state.checkedAt) < CLOCK_CHECK_MS) return
    state.checkedAt = now
    const skewed = now + MINUTE_MS
    await store.hastenDeliveries(receiver, { unfailed: skewed + LEASE_MS, failed: skewed + HOUR_MS }, now)
  }

  async function attempt(delivery: Delivery): Promise<DeliveryOutcome> {
    const { id, tries, receiver } = delivery
    const outcome = await channel.deliver(delivery).catch((error: unknown): Outcome => {
      config.onError(error)
      return { status: 'retry', reason: 'was not asked, because of a fault in this server' }
    })
    const now = config.now()
    if (outcome.status === 'delivered') return { id, tries, lastError: null, dueAt: null, deliveredAt: now }
    const { status, reason, said, pauseMs = 0 } = outcome
    const resumesAt = stateOf(receiver).pause.extend(pauseMs)
    const dueAt = status === 'retry' && tries < MAX_TRIES ? Math.max(resumesAt, now + backOffMs(tries)) : null
    if (dueAt === null) config.onError(new Error(`Delivery ${id} was given up, since its receiver ${reason}.`))
    return { id, tries, lastError: said ? `${reason}: ${said}` : reason, dueAt, deliveredAt: null }
  }

  async function drain(receiver: string): Promise<void> {
    const already = running.get(receiver)
    if (already) {
      already.isWanted = true
      return
    }
    const own = { isWanted: true }
    running.set(receiver, own)
    try {
      while (own.isWanted && !engine.isClosed) {
        own.isWanted = false
        await undoWrongClock(receiver)
        const now = config.now()
        const dueBy = stateOf(receiver).pause.isOn() ? AT_ONCE : now
        const batch = await store.claimDeliveries(receiver, CONCURRENCY, dueBy, now + LEASE_MS)
        if (batch.length > 0) await store.settleDeliveries(await Promise.all(batch.map(attempt)))
        own.isWanted ||= batch.length === CONCURRENCY
        // Events that keep coming are worth gathering, since each batch costs two commits.
        if (own.isWanted && batch.length < CONCURRENCY) await new Promise((resolve) => setTimeout(resolve, GATHER_MS))
      }
    } finally {
      running.delete(receiver)
    }
  }

  function pollAgainIn(delayMs: number): void {
    clearTimeout(timer)
    timer = setTimeout(() => track(engine, poll()), delayMs)
    // It must not keep an app's process alive.
    timer.unref?.()
  }

  async function poll(): Promise<void> {
    if (engine.isClosed) return
    try {
      const receivers = await channel.listReceivers()
      pollAgainIn(receivers.length > 0 ? POLL_MS : IDLE_POLL_MS)
      await Promise.all(receivers.map(drain))
    } catch (error) {
      pollAgainIn(IDLE_POLL_MS)
      throw error
    }
  }

  return () => runInBackground(engine, poll())
}

/** With jitter, so that deliveries which failed together do not all come back together. */
function backOffMs(tries: number): number {
  return Math.min(HOUR_MS, Math.round(1000 * 3 ** (tries - 1) * (1 + Math.random() / 2)))
}

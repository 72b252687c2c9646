// Sends what the outbox holds: at least once, by one replica at a time, and to each receiver apart from the others.
import { HOUR_MS } from '../../util/duration.ts'
import { type Engine, runInBackground, track } from '../core/engine.ts'
import type { Delivery, DeliveryOutcome } from '../core/store/outbox.ts'

/** One kind of delivery, such as webhooks. */
export interface Channel {
  listReceivers(): Promise<string[]>
  /** If it throws, it is tried again. If it takes longer than `LEASE_MS`, another replica may repeat it. */
  deliver(delivery: Delivery): Promise<Outcome>
  /** How many deliveries to one receiver are under way at once. */
  concurrency?: number
}

export type Outcome = { status: 'delivered' } | Failure

interface Failure {
  /** `wait` is for a fault of the receiver as a whole: it is due again when the pause ends, and is never given up. */
  status: 'retry' | 'wait' | 'give up'
  /** It follows "the receiver", as in "answered 500". It is logged, so it holds nothing secret. */
  reason: string
  /** The receiver's own words, which only the console shows. */
  said?: string | undefined
  /** For so long, up to an hour, this replica sends the receiver nothing at all. */
  pauseMs?: number | undefined
}

const CONCURRENCY = 64
// After this, what a replica took and never settled is another's to try.
const LEASE_MS = 15_000
// The pauses triple from a second up to an hour, so that this many tries take a little over a day.
const MAX_TRIES = 33
const GATHER_MS = 50
const POLL_MS = 1000
const IDLE_POLL_MS = 10_000

/** Gives a function that makes it look now. From the first such call, it also looks by itself until the engine closes. */
export function createOutbox(engine: Engine, channel: Channel): () => void {
  const { config, store } = engine
  const { concurrency = CONCURRENCY } = channel
  const running = new Map<string, { isWanted: boolean }>()
  const pausedUntil = new Map<string, number>()
  let timer: ReturnType<typeof setTimeout> | undefined

  async function attempt(delivery: Delivery): Promise<DeliveryOutcome> {
    const { id, tries, receiver } = delivery
    const outcome = await channel.deliver(delivery).catch((error: unknown): Outcome => {
      config.onError(error)
      return { status: 'retry', reason: 'was not asked, because of a fault in this server' }
    })
    const now = config.now()
    if (outcome.status === 'delivered') return { id, tries, lastError: null, dueAt: null, deliveredAt: now }
    const { status, reason, said, pauseMs = 0 } = outcome
    const resumesAt = Math.max(pausedUntil.get(receiver) ?? 0, now + Math.min(HOUR_MS, Math.ceil(pauseMs)))
    if (pauseMs > 0) pausedUntil.set(receiver, resumesAt)
    const retryAt = status === 'retry' && tries < MAX_TRIES ? Math.max(resumesAt, now + backOffMs(tries)) : null
    const dueAt = status === 'wait' ? resumesAt : retryAt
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
        const now = config.now()
        if (now < (pausedUntil.get(receiver) ?? 0)) return
        const batch = await store.claimDeliveries(receiver, concurrency, now, now + LEASE_MS)
        if (batch.length > 0) await store.settleDeliveries(await Promise.all(batch.map(attempt)))
        own.isWanted ||= batch.length === concurrency
        // Events that keep coming are worth gathering, since each batch costs two commits.
        if (own.isWanted && batch.length < concurrency) await new Promise((resolve) => setTimeout(resolve, GATHER_MS))
      }
    } finally {
      running.delete(receiver)
    }
  }

  function lookAgainIn(delayMs: number): void {
    clearTimeout(timer)
    timer = setTimeout(() => track(engine, look()), delayMs)
    // It must not keep an app's process alive.
    timer.unref?.()
  }

  async function look(): Promise<void> {
    if (engine.isClosed) return
    try {
      const receivers = await channel.listReceivers()
      lookAgainIn(receivers.length > 0 ? POLL_MS : IDLE_POLL_MS)
      await Promise.all(receivers.map(drain))
    } catch (error) {
      lookAgainIn(IDLE_POLL_MS)
      throw error
    }
  }

  return () => runInBackground(engine, look())
}

/** With jitter, so that deliveries which failed together do not all come back together. */
function backOffMs(tries: number): number {
  return Math.min(HOUR_MS, Math.round(1000 * 3 ** (tries - 1) * (1 + Math.random() / 2)))
}

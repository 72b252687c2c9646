// Sends what the outbox holds: at least once, by one replica at a time, and to each receiver apart from the others.
import { post } from '#post'
import { HOUR_MS } from '../../util/duration.ts'
import type { Post } from '../../util/post.ts'
import { type Engine, runInBackground, track } from '../core/engine.ts'
import type { Delivery, DeliveryOutcome } from '../core/store/outbox.ts'

/** One kind of delivery, such as webhooks. */
export interface Channel {
  listReceivers(): Promise<string[]>
  prepare(delivery: Delivery): Promise<Post>
}

const BATCH = 64
const TIMEOUT_MS = 10_000
// After this, what a replica took and never settled is another's to try.
const LEASE_MS = TIMEOUT_MS + 5000
// The pauses triple from a second up to an hour, so that this many tries take a little over a day.
const MAX_TRIES = 33
const GATHER_MS = 50
const POLL_MS = 1000
const IDLE_POLL_MS = 10_000

/** Gives a function that makes it look now. From the first such call, it also looks by itself until the engine closes. */
export function createOutbox(engine: Engine, channel: Channel): () => void {
  const { config, store } = engine
  const running = new Map<string, { isWanted: boolean }>()
  let timer: ReturnType<typeof setTimeout> | undefined

  async function attempt(delivery: Delivery): Promise<DeliveryOutcome> {
    const { id, tries } = delivery
    const lastError = await channel.prepare(delivery).then(send, () => 'could not be prepared')
    const now = config.now()
    if (lastError === null) return { id, tries, lastError, dueAt: null, deliveredAt: now }
    const dueAt = tries < MAX_TRIES ? now + Math.min(HOUR_MS, 1000 * 3 ** (tries - 1)) : null
    if (dueAt === null) config.onError(new Error(`Delivery ${id} was given up, since its receiver ${lastError}.`))
    return { id, tries, lastError, dueAt, deliveredAt: null }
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
        const batch = await store.claimDeliveries(receiver, BATCH, now, now + LEASE_MS)
        if (batch.length > 0) await store.settleDeliveries(await Promise.all(batch.map(attempt)))
        own.isWanted ||= batch.length === BATCH
        // Events that keep coming are worth gathering, since each batch costs two commits.
        if (own.isWanted && batch.length < BATCH) await new Promise((resolve) => setTimeout(resolve, GATHER_MS))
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

/** Resolves to what went wrong, or `null`. The words hold nothing of the URL, which may be a secret. */
function send(request: Post): Promise<string | null> {
  return post(request, TIMEOUT_MS).then(
    (status) => (status >= 200 && status < 300 ? null : `answered ${status}`),
    ({ code }: { code?: string }) =>
      code === 'TIMED_OUT' ? 'timed out' : `could not be reached${code ? ` (${code})` : ''}`,
  )
}

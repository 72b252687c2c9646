// Audit events as Standard Webhooks.
import { base64url } from 'jose'
import { hmacSha256Base64url } from '#digest'
import { AuthError, quote } from '../../errors.ts'
import type { Post } from '../../util/post.ts'
import type { Engine } from '../core/engine.ts'
import { readInput } from '../core/inputs.ts'
import { toAuditEntry, toOptionalTime, toTime } from '../core/public-shapes.ts'
import type { AuditRecord } from '../core/store/audit.ts'
import { type Delivery, WEBHOOK_RECEIVER } from '../core/store/outbox.ts'
import { type Operator, stampOf } from './operator.ts'
import { createOutbox } from './outbox.ts'

export interface ListedDelivery {
  id: number
  /** `webhook`, or the id of the app that a logout is for. */
  receiver: string
  /** The audit event, or `logout`. */
  type: string
  status: 'pending' | 'delivered' | 'failed'
  tries: number
  lastError: string | null
  createdAt: string
  dueAt: string | null
}

/** A command only queues its events, and leaves the sending to the server. */
export function queueWebhooks({ config, store }: Engine, onQueued = (): void => {}): void {
  if (config.webhookUrl) store.queueWebhooks(config.webhookEvents, onQueued)
}

/** Queues and sends. Gives a function that makes it look now. */
export function startWebhooks(engine: Engine): (() => void) | undefined {
  const { webhookUrl: url, webhookSecret: secret, now } = engine.config
  if (!url || !secret) return undefined
  const key = base64url.decode(
    secret.slice('whsec_'.length).replaceAll('+', '-').replaceAll('/', '_').replaceAll('=', ''),
  )
  const look = createOutbox(engine, {
    listReceivers: async () => [WEBHOOK_RECEIVER],
    prepare: async (delivery) => ({ url, ...sign(delivery, key, now()) }),
  })
  queueWebhooks(engine, look)
  return look
}

function sign(delivery: Delivery, key: Uint8Array, now: number): Omit<Post, 'url'> {
  const { message: _, signature: __, ...entry } = toAuditEntry(delivery.audit as AuditRecord)
  const body = JSON.stringify({
    type: entry.event,
    timestamp: entry.at,
    data: { ...entry, ...JSON.parse(delivery.payload) },
  })
  // With the time in it, an id stays unique when a database is replaced.
  const [id, timestamp] = [`msg_${delivery.createdAt}_${delivery.id}`, String(Math.floor(now / 1000))]
  const signature = hmacSha256Base64url(key, `${id}.${timestamp}.${body}`).replaceAll('-', '+').replaceAll('_', '/')
  return {
    body,
    headers: {
      'content-type': 'application/json',
      'webhook-id': id,
      'webhook-timestamp': timestamp,
      'webhook-signature': `v1,${signature}=`,
    },
  }
}

export async function listDeliveries({ engine }: Operator, input: unknown): Promise<ListedDelivery[]> {
  const { status, first, after } = readInput('deliverySearch', input)
  const rows = await engine.store.listDeliveries({
    status: status ?? undefined,
    first: first ?? 100,
    after: after ?? undefined,
  })
  return rows.map(({ id, receiver, audit, tries, lastError, createdAt, dueAt, deliveredAt }) => ({
    id,
    receiver,
    type: audit?.event ?? 'logout',
    status: deliveredAt !== null ? 'delivered' : dueAt === null ? 'failed' : 'pending',
    tries,
    lastError,
    createdAt: toTime(createdAt),
    dueAt: toOptionalTime(dueAt),
  }))
}

export async function retryDelivery(operator: Operator, id: string): Promise<void> {
  if (/^\d{1,15}$/.test(id) && (await operator.engine.store.retryDelivery(Number(id), stampOf(operator)))) return
  throw new AuthError('NOT_FOUND', `There is no delivery ${quote(id)}.`)
}

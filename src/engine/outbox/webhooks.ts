// Audit events as Standard Webhooks.
import { base64url } from 'jose'
import { hmacSha256Base64url } from '#digest'
import type { Post } from '../../util/post.ts'
import type { Engine } from '../core/engine.ts'
import { toAuditEntry } from '../core/public-shapes.ts'
import type { AuditRecord } from '../core/store/audit.ts'
import { type Delivery, WEBHOOK_RECEIVER } from '../core/store/outbox.ts'
import { createOutbox } from './outbox.ts'
import { send } from './send.ts'

/** A command only queues its events, and leaves the sending to the server. */
export function queueWebhooks({ config, store }: Engine, onQueued = (): void => {}): void {
  if (config.webhookUrl) store.queueWebhooks(config.webhookEvents, onQueued)
}

/** Queues and sends. Gives a function that makes it poll now. */
export function startWebhooks(engine: Engine): (() => void) | undefined {
  const { webhookUrl: url, webhookSecret: secret, now } = engine.config
  if (!url || !secret) return undefined
  const key = base64url.decode(
    secret.slice('whsec_'.length).replaceAll('+', '-').replaceAll('/', '_').replaceAll('=', ''),
  )
  const poll = createOutbox(engine, {
    listReceivers: async () => [WEBHOOK_RECEIVER],
    deliver: async (delivery) => send({ url, ...sign(delivery, key, now()) }),
  })
  queueWebhooks(engine, poll)
  return poll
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

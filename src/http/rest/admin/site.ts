import * as z from 'zod'
import { readStats, searchAudit } from '../../../engine/admin/activity.ts'
import { createAdminKey, listAdminKeys, revokeAdminKey } from '../../../engine/admin/admin-keys.ts'
import { listDeliveries, retryDelivery } from '../../../engine/admin/deliveries.ts'
import { defineRoute } from '../define.ts'
import { auditEntry, nothing, text, time } from '../replies.ts'

const stats = () =>
  z.object({
    users: z.int(),
    days: z.array(z.object({ date: z.iso.date(), signIns: z.int(), newUsers: z.int() })),
    admission: text,
    warnings: z.array(text),
    signupEnabled: z.boolean(),
    roles: z.array(text),
  })
const names = () => z.object({ user: text.nullable(), actor: text.nullable(), detail: text.nullable() })
const delivery = () =>
  z.object({
    id: z.int(),
    receiver: text,
    type: text,
    status: z.enum(['pending', 'delivered', 'failed']),
    tries: z.int(),
    lastError: text.nullable(),
    createdAt: time,
    dueAt: time.nullable(),
  })

export const ADMIN_SITE_ROUTES = [
  defineRoute({
    method: 'GET',
    path: '/admin/stats',
    summary: 'The last 30 days, and who can get in',
    caller: 'admin',
    reply: stats,
    run: ({ actor }) => readStats(actor),
  }),
  defineRoute({
    method: 'GET',
    path: '/admin/audit',
    summary: 'Search the audit trail',
    caller: 'admin',
    query: 'auditSearch',
    reply: () => z.object({ entries: z.array(auditEntry().extend({ names: names() })) }),
    run: async ({ actor, input }) => ({ entries: await searchAudit(actor, input) }),
  }),
  defineRoute({
    method: 'GET',
    path: '/admin/deliveries',
    summary: 'List webhook and logout deliveries',
    caller: 'admin',
    query: 'deliverySearch',
    reply: () => z.object({ deliveries: z.array(delivery()) }),
    run: async ({ actor, input }) => ({ deliveries: await listDeliveries(actor, input) }),
  }),
  defineRoute({
    method: 'POST',
    path: '/admin/deliveries/:id/retry',
    summary: 'Send a delivery again',
    caller: 'admin',
    reply: nothing,
    run: ({ actor, parameter }) => retryDelivery(actor, parameter).then(() => ({})),
  }),
  defineRoute({
    method: 'GET',
    path: '/admin/keys',
    summary: 'List admin keys',
    caller: 'admin',
    reply: () => z.object({ keys: z.array(z.object({ id: text, name: text, createdAt: time })) }),
    run: async ({ actor }) => ({ keys: await listAdminKeys(actor) }),
  }),
  defineRoute({
    method: 'POST',
    path: '/admin/keys',
    summary: 'Create an admin key',
    caller: 'admin',
    body: 'adminKey',
    reply: () => z.object({ id: text, key: text }),
    run: ({ actor, input }) => createAdminKey(actor, input),
  }),
  defineRoute({
    method: 'DELETE',
    path: '/admin/keys/:id',
    summary: 'Revoke an admin key',
    caller: 'admin',
    reply: nothing,
    run: ({ actor, parameter }) => revokeAdminKey(actor, parameter).then(() => ({})),
  }),
]

import * as z from 'zod'
import { checkRoles, listRoles } from '../../../engine/admin/roles.ts'
import { startSyncing } from '../../../engine/roles/pass.ts'
import { defineRoute } from '../define.ts'
import { nothing, text, time } from '../replies.ts'

const sync = () =>
  z.object({ startedAt: time, finishedAt: time.nullable(), users: z.int(), changed: z.int(), unanswered: z.int() })

export const ADMIN_ROLE_ROUTES = [
  defineRoute({
    method: 'GET',
    path: '/admin/roles',
    summary: 'Each role with its count, and how the last pass went',
    caller: 'admin',
    reply: () =>
      z.object({
        roles: z.array(z.object({ name: text, count: z.int(), hasRule: z.boolean(), isRequired: z.boolean() })),
        lastSync: sync().nullable(),
        runningSync: sync().nullable(),
      }),
    run: ({ actor }) => listRoles(actor),
  }),
  defineRoute({
    method: 'POST',
    path: '/admin/roles/sync',
    summary: "Start a pass over everyone's roles",
    caller: 'admin',
    reply: nothing,
    async run({ engine }) {
      startSyncing(engine)
      return {}
    },
  }),
  defineRoute({
    method: 'GET',
    path: '/admin/accounts/:account/roles',
    summary: "Any account's roles, read now, and what the others would take",
    caller: 'admin',
    reply: () => z.object({ roles: z.array(text), missing: z.record(text, text) }),
    run: ({ actor, parameter }) => checkRoles(actor, parameter),
  }),
]

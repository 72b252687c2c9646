import * as z from 'zod'
import { checkRoles, showRoles, startRoleSync } from '../../../engine/admin/roles.ts'
import { defineRoute } from '../define.ts'
import { nothing, text, time } from '../replies.ts'

const sync = () =>
  z.object({ startedAt: time, finishedAt: time.nullable(), users: z.int(), changed: z.int(), unanswered: z.int() })

const status = () => ({ block: z.int().nullable(), at: time.nullable(), problem: text.nullable() })
const chain = () =>
  z.object({
    chain: text,
    ...status(),
    ageSeconds: z.number().nullable(),
    endpoints: z.array(z.object({ position: z.int(), ...status() })),
  })

export const ADMIN_ROLE_ROUTES = [
  defineRoute({
    method: 'GET',
    path: '/admin/roles',
    summary: 'Each role with its count, and how the role sync and the chains are doing',
    caller: 'admin',
    reply: () =>
      z.object({
        roles: z.array(z.object({ name: text, count: z.int(), hasRule: z.boolean(), isRequired: z.boolean() })),
        lastSync: sync().nullable(),
        runningSync: sync().nullable(),
        held: z.array(z.object({ role: text, losing: z.int() })),
        chains: z.array(chain()),
        longUnanswered: z.array(z.object({ userId: text, account: text, since: time })),
        problem: text.nullable(),
      }),
    run: ({ actor }) => showRoles(actor),
  }),
  defineRoute({
    method: 'POST',
    path: '/admin/roles/sync',
    summary: 'Start a role sync, which with force confirms what the brake holds back',
    caller: 'admin',
    body: 'roleSync',
    reply: nothing,
    async run({ actor, input }) {
      await startRoleSync(actor, input)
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

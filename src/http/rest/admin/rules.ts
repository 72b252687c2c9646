import * as z from 'zod'
import { defineRoute } from '../define.ts'
import { text } from '../replies.ts'

export const ADMIN_RULE_ROUTES = [
  defineRoute({
    method: 'GET',
    path: '/admin/role-names',
    summary: 'List the roles in use',
    caller: 'admin',
    reply: () => z.object({ roles: z.array(text) }),
    run: async ({ engine }) => ({ roles: [...(engine.rules?.roles.keys() ?? [])].sort() }),
  }),
]

import * as z from 'zod'
import { createApiToken } from '../../engine/sessions/api-tokens.ts'
import { listOwnSessions, revokeOtherSessions, revokeSession, toOwnSession } from '../../engine/sessions/sessions.ts'
import { defineRoute } from './define.ts'
import { listedSession, nothing, session, text } from './replies.ts'

export const SESSION_ROUTES = [
  defineRoute({
    method: 'GET',
    path: '/sessions',
    summary: 'List your sessions',
    caller: 'user',
    query: 'page',
    reply: () => z.object({ sessions: z.array(listedSession()) }),
    run: async ({ engine, actor, input }) => ({ sessions: await listOwnSessions(engine, actor, input) }),
  }),
  defineRoute({
    method: 'POST',
    path: '/sessions',
    summary: 'Create an API token',
    caller: 'user',
    body: 'apiToken',
    reply: () => z.object({ token: text, session: session() }),
    async run({ engine, actor, input }) {
      const created = await createApiToken(engine, actor, input)
      return { token: created.token, session: toOwnSession(engine, actor, created.session) }
    },
  }),
  defineRoute({
    method: 'DELETE',
    path: '/sessions',
    summary: 'End every other sign-in',
    caller: 'user',
    reply: nothing,
    run: ({ engine, actor }) => revokeOtherSessions(engine, actor).then(() => ({})),
  }),
  defineRoute({
    method: 'DELETE',
    path: '/sessions/:id',
    summary: 'End one of your sessions',
    caller: 'user',
    reply: nothing,
    run: ({ engine, actor, parameter }) => revokeSession(engine, actor, parameter).then(() => ({})),
  }),
]

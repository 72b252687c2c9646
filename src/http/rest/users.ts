import * as z from 'zod'
import { createLinkChallenge, linkAccount, unlinkAccount } from '../../engine/users/links.ts'
import { eraseSelf, exportUser } from '../../engine/users/own-data.ts'
import { updateProfile } from '../../engine/users/profile.ts'
import { defineRoute } from './define.ts'
import { auditEntry, challenge, listedSession, nothing, text, user } from './replies.ts'

export const USER_ROUTES = [
  defineRoute({
    method: 'PATCH',
    path: '/user',
    summary: 'Change your profile',
    caller: 'user',
    body: 'profile',
    reply: z.object({ user }),
    run: async ({ engine, actor, input }) => ({ user: await updateProfile(engine, actor, input) }),
  }),
  defineRoute({
    method: 'GET',
    path: '/user/export',
    summary: 'All that is stored about you',
    caller: 'user',
    reply: z.object({
      user,
      grantedRoles: z.array(text),
      sessions: z.array(listedSession.extend({ userAgent: text.nullable() })),
      audit: z.array(auditEntry.omit({ actor: true })),
    }),
    run: ({ engine, actor }) => exportUser(engine, actor),
  }),
  defineRoute({
    method: 'DELETE',
    path: '/user',
    summary: 'Erase yourself',
    caller: 'user',
    reply: nothing,
    async run({ http, engine, exchange, actor }) {
      await eraseSelf(engine, actor)
      if (actor.caller.bearerToken === undefined) exchange.cookies.push(http.cookies.session.clear())
      return {}
    },
  }),
  defineRoute({
    method: 'POST',
    path: '/accounts/challenge',
    summary: 'Get a message that links a wallet',
    caller: 'user',
    body: 'linkChallenge',
    reply: challenge.omit({ secret: true }),
    run: ({ engine, actor, input }) => createLinkChallenge(engine, actor, input),
  }),
  defineRoute({
    method: 'POST',
    path: '/accounts',
    summary: 'Link a wallet',
    caller: 'user',
    body: 'link',
    reply: z.object({ user }),
    run: async ({ engine, actor, input }) => ({ user: await linkAccount(engine, actor, input) }),
  }),
  defineRoute({
    method: 'DELETE',
    path: '/accounts/:account',
    summary: 'Unlink a wallet',
    caller: 'user',
    reply: z.object({ user }),
    run: async ({ engine, actor, parameter }) => ({ user: await unlinkAccount(engine, actor, parameter) }),
  }),
]

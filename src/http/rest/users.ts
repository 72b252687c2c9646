import * as z from 'zod'
import { listApps, revokeApp } from '../../engine/users/apps.ts'
import { createLinkChallenge, linkAccount, unlinkAccount } from '../../engine/users/links.ts'
import { eraseSelf, exportUser } from '../../engine/users/own-data.ts'
import { updateProfile } from '../../engine/users/profile.ts'
import { defineRoute } from './define.ts'
import { auditEntry, challenge, listedSession, nothing, text, time, user } from './replies.ts'

const apps = () => z.array(z.object({ id: text, name: text, allowedAt: time }))

export const USER_ROUTES = [
  defineRoute({
    method: 'PATCH',
    path: '/user',
    summary: 'Change your profile',
    caller: 'user',
    body: 'profile',
    reply: () => z.object({ user: user() }),
    run: async ({ engine, actor, input }) => ({ user: await updateProfile(engine, actor, input) }),
  }),
  defineRoute({
    method: 'GET',
    path: '/user/export',
    summary: 'All that is stored about you',
    caller: 'user',
    reply: () =>
      z.object({
        user: user(),
        grantedRoles: z.array(text),
        currentRoles: z.array(text),
        sessions: z.array(listedSession().extend({ userAgent: text.nullable() })),
        apps: apps(),
        discord: z
          .object({
            id: text,
            name: text.nullable(),
            connectedAt: time,
            standing: text.nullable(),
            roleIds: z.array(text),
          })
          .optional(),
        audit: z.array(auditEntry().omit({ actor: true })),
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
    reply: () => challenge().omit({ secret: true }),
    run: ({ engine, actor, input }) => createLinkChallenge(engine, actor, input),
  }),
  defineRoute({
    method: 'POST',
    path: '/accounts',
    summary: 'Link a wallet',
    caller: 'user',
    body: 'link',
    reply: () => z.object({ user: user() }),
    run: async ({ engine, actor, input }) => ({ user: await linkAccount(engine, actor, input) }),
  }),
  defineRoute({
    method: 'DELETE',
    path: '/accounts/:account',
    summary: 'Unlink a wallet',
    caller: 'user',
    reply: () => z.object({ user: user() }),
    run: async ({ engine, actor, parameter }) => ({ user: await unlinkAccount(engine, actor, parameter) }),
  }),
  defineRoute({
    method: 'GET',
    path: '/apps',
    summary: 'The apps that you have signed in to through OIDC',
    caller: 'user',
    reply: () => z.object({ apps: apps() }),
    run: async ({ engine, actor }) => ({ apps: await listApps(engine, actor) }),
  }),
  defineRoute({
    method: 'DELETE',
    path: '/apps/:id',
    summary: "End an app's access",
    caller: 'user',
    reply: nothing,
    run: ({ engine, actor, parameter }) => revokeApp(engine, actor, parameter).then(() => ({})),
  }),
]

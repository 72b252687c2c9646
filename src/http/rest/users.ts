import * as z from 'zod'
import { createLinkChallenge, linkAccount, unlinkAccount } from '../../engine/users/links.ts'
import { updateProfile } from '../../engine/users/users.ts'
import { defineRoute } from './define.ts'
import { challenge, user } from './replies.ts'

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

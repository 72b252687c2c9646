import * as z from 'zod'
import { readInput } from '../../engine/core/inputs.ts'
import { authenticateIfAny, toIdentity } from '../../engine/sessions/authenticate.ts'
import { isForTicket, issueChallenge, issueNonce } from '../../engine/sign-in/attempts.ts'
import { signIn, withToken } from '../../engine/sign-in/sign-in.ts'
import { signInForTicket } from '../../engine/tickets/issue.ts'
import { bindByMode, readAttemptCookies, signInByCookie, signOutAndClearCookie } from '../cookie-mode.ts'
import { readCaller } from '../exchange.ts'
import { defineRoute } from './define.ts'
import { challenge, nonce, nothing, session, signedIn, user } from './replies.ts'

export const SIGN_IN_ROUTES = [
  defineRoute({
    method: 'GET',
    path: '/families',
    summary: 'Which wallets may sign in, and how',
    caller: 'anyone',
    reply: () =>
      z.object({
        families: z.array(z.enum(['ethereum', 'solana'])),
        chains: z.array(z.number()).nullable(),
        handoff: z.boolean(),
        hasAttemptCookie: z.boolean(),
      }),
    run: async ({ http, engine: { config }, exchange }) => ({
      families: config.families,
      chains: config.chains ? [...config.chains] : null,
      handoff: config.handoffEnabled,
      hasAttemptCookie: readAttemptCookies(http, exchange).length > 0,
    }),
  }),
  defineRoute({
    method: 'POST',
    path: '/nonce',
    summary: 'Get a nonce for a message that you write',
    caller: 'anyone',
    body: 'nonce',
    reply: nonce,
    run(call) {
      const { mode, expiresIn } = readInput('nonce', call.input)
      const caller = readCaller(call.http, call.exchange)
      return bindByMode(call.http, call.exchange, mode, (binding) =>
        issueNonce(call.engine, caller, binding, expiresIn),
      )
    },
  }),
  defineRoute({
    method: 'POST',
    path: '/challenge',
    summary: 'Get a message to sign',
    caller: 'anyone',
    body: 'challenge',
    reply: challenge,
    run(call) {
      const request = readInput('challenge', call.input)
      const caller = readCaller(call.http, call.exchange)
      return bindByMode(call.http, call.exchange, request.mode, (binding) =>
        issueChallenge(call.engine, caller, binding, request),
      )
    },
  }),
  defineRoute({
    method: 'POST',
    path: '/verify',
    summary: 'Sign in',
    caller: 'anyone',
    body: 'verify',
    reply: signedIn,
    async run({ http, engine, exchange, input }) {
      const { message, signature, secret } = readInput('verify', input)
      if (!secret) return signInByCookie(http, exchange, { message, signature })
      if (isForTicket(secret))
        return signInForTicket(engine, readCaller(http, exchange), { message, signature, secret })
      const attempt = { message, signature, kind: 'bearer', bindings: [secret] } as const
      return withToken(await signIn(engine, readCaller(http, exchange), attempt))
    },
  }),
  defineRoute({
    method: 'GET',
    path: '/session',
    summary: 'Who is signed in, or null',
    caller: 'userIfAny',
    reply: () => z.object({ user: user(), session: session() }).nullable(),
    async run({ http, engine, exchange }) {
      const actor = await authenticateIfAny(engine, readCaller(http, exchange))
      return actor ? toIdentity(actor) : null
    },
  }),
  defineRoute({
    method: 'DELETE',
    path: '/session',
    summary: 'Sign out',
    caller: 'userIfAny',
    reply: nothing,
    run: ({ http, exchange }) => signOutAndClearCookie(http, exchange).then(() => ({})),
  }),
]

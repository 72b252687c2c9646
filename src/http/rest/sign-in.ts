import * as z from 'zod'
import { readInput } from '../../engine/core/inputs.ts'
import { authenticateIfAny, toIdentity } from '../../engine/sessions/authenticate.ts'
import { type Binding, bindBySecret, issueChallenge, issueNonce } from '../../engine/sign-in/attempts.ts'
import { signIn } from '../../engine/sign-in/sign-in.ts'
import { bindByCookie, signInByCookie, signOutAndClearCookie } from '../cookie-mode.ts'
import { readCaller } from '../exchange.ts'
import { type Call, defineRoute } from './define.ts'
import { challenge, inBearerMode, nonce, nothing, session, user } from './replies.ts'

export const SIGN_IN_ROUTES = [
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
      return bind(call, mode, (binding) => issueNonce(call.engine, caller, binding, expiresIn))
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
      return bind(call, request.mode, (binding) => issueChallenge(call.engine, caller, binding, request))
    },
  }),
  defineRoute({
    method: 'POST',
    path: '/verify',
    summary: 'Sign in',
    caller: 'anyone',
    body: 'verify',
    reply: z.object({ user, session, token: inBearerMode }),
    async run({ http, engine, exchange, input }) {
      const { message, signature, secret } = readInput('verify', input)
      if (!secret) return signInByCookie(http, exchange, { message, signature })
      const attempt = { message, signature, kind: 'bearer', bindings: [secret] } as const
      const signedIn = await signIn(engine, readCaller(http, exchange), attempt)
      return { ...toIdentity(signedIn), token: signedIn.token }
    },
  }),
  defineRoute({
    method: 'GET',
    path: '/session',
    summary: 'Who is signed in, or null',
    caller: 'userIfAny',
    reply: z.object({ user, session }).nullable(),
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

function bind<Issued extends object>(
  { http, exchange }: Call,
  mode: unknown,
  issue: (binding: Binding) => Promise<Issued>,
): Promise<Issued> {
  return mode === 'bearer' ? bindBySecret('bearer', issue) : bindByCookie(http, exchange, issue)
}

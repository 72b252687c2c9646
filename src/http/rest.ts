import { readInput } from '../engine/core/inputs.ts'
import { createAccessToken } from '../engine/keys/access-tokens.ts'
import { getJwks } from '../engine/keys/signing-keys.ts'
import { createApiToken } from '../engine/sessions/api-tokens.ts'
import { type Actor, authenticate, authenticateIfAny, toIdentity } from '../engine/sessions/authenticate.ts'
import { listSessions, revokeOtherSessions, revokeSession, toOwnSession } from '../engine/sessions/sessions.ts'
import { type Binding, bindBySecret, issueChallenge, issueNonce } from '../engine/sign-in/attempts.ts'
import { signIn } from '../engine/sign-in/sign-in.ts'
import { createLinkChallenge, linkAccount, unlinkAccount } from '../engine/users/links.ts'
import { updateProfile } from '../engine/users/users.ts'
import { readJson } from './body.ts'
import { checkRoutes } from './check.ts'
import type { HttpContext } from './context.ts'
import { bindByCookie, signInByCookie, signOutAndClearCookie } from './cookie-mode.ts'
import { type Exchange, readCaller, replyJson } from './exchange.ts'
import { mount, type Route } from './router.ts'

/** A route that replies with whatever `answer` gives, or `{}`. */
export function jsonRoute(
  method: Route['method'],
  path: string,
  answer: (exchange: Exchange, parameter: string) => Promise<unknown>,
): Route {
  return {
    method,
    path,
    async handle(exchange, parameter) {
      const body = await answer(exchange, parameter ?? '')
      return replyJson(exchange, body === undefined ? {} : body)
    },
  }
}

export function restRoutes(http: HttpContext): Route[] {
  return mount(http.engine.config.basePath, [
    ...signInRoutes(http),
    ...accountRoutes(http),
    ...checkRoutes(http),
    jwksRoute(http),
  ])
}

export function jwksRoute({ engine }: HttpContext): Route {
  return jsonRoute('GET', '/jwks.json', async ({ headers }) => {
    const jwks = await getJwks(engine)
    headers['cache-control'] = 'public, max-age=60'
    return jwks
  })
}

function signInRoutes(http: HttpContext): Route[] {
  const { engine } = http

  async function bind(
    exchange: Exchange,
    mode: unknown,
    issue: (binding: Binding) => Promise<object>,
  ): Promise<object> {
    return mode === 'bearer' ? bindBySecret('bearer', issue) : bindByCookie(http, exchange, issue)
  }

  return [
    jsonRoute('POST', '/nonce', async (exchange) => {
      const { mode, expiresIn } = readInput('nonce', await readJson(exchange.request))
      return bind(exchange, mode, (binding) => issueNonce(engine, readCaller(http, exchange), binding, expiresIn))
    }),
    jsonRoute('POST', '/challenge', async (exchange) => {
      const input = readInput('challenge', await readJson(exchange.request))
      return bind(exchange, input.mode, (binding) => issueChallenge(engine, readCaller(http, exchange), binding, input))
    }),
    jsonRoute('POST', '/verify', async (exchange) => {
      const { message, signature, secret } = readInput('verify', await readJson(exchange.request))
      if (!secret) return signInByCookie(http, exchange, { message, signature })
      const signedIn = await signIn(engine, readCaller(http, exchange), {
        message,
        signature,
        kind: 'bearer',
        binding: secret,
      })
      return { ...toIdentity(signedIn), token: signedIn.token }
    }),
    jsonRoute('GET', '/session', async (exchange) => {
      const actor = await authenticateIfAny(engine, readCaller(http, exchange))
      return actor ? toIdentity(actor) : null
    }),
    jsonRoute('DELETE', '/session', (exchange) => signOutAndClearCookie(http, exchange)),
  ]
}

function accountRoutes(http: HttpContext): Route[] {
  const { engine } = http
  const signedIn = (
    method: Route['method'],
    path: string,
    answer: (actor: Actor, exchange: Exchange, parameter: string) => Promise<unknown>,
  ): Route =>
    jsonRoute(method, path, async (exchange, parameter) =>
      answer(await authenticate(engine, readCaller(http, exchange)), exchange, parameter),
    )

  return [
    signedIn('GET', '/sessions', async (actor, { request }) => {
      const sessions = await listSessions(engine, actor, readPage(new URL(request.url).searchParams))
      return { sessions: sessions.map((session) => toOwnSession(engine, actor, session)) }
    }),
    signedIn('POST', '/sessions', async (actor, { request }) => {
      const { token, session } = await createApiToken(engine, actor, await readJson(request))
      return { token, session: toOwnSession(engine, actor, session) }
    }),
    signedIn('DELETE', '/sessions', (actor) => revokeOtherSessions(engine, actor)),
    signedIn('DELETE', '/sessions/:id', async (actor, _, id) => void (await revokeSession(engine, actor, id))),
    signedIn('POST', '/token', async (actor, { request }) => createAccessToken(engine, actor, await readJson(request))),
    signedIn('POST', '/accounts/challenge', async (actor, { request }) =>
      createLinkChallenge(engine, actor, await readJson(request)),
    ),
    signedIn('POST', '/accounts', async (actor, { request }) => ({
      user: await linkAccount(engine, actor, await readJson(request)),
    })),
    signedIn('DELETE', '/accounts/:account', async (actor, _, account) => ({
      user: await unlinkAccount(engine, actor, account),
    })),
    signedIn('PATCH', '/user', async (actor, { request }) => ({
      user: await updateProfile(engine, actor, await readJson(request)),
    })),
  ]
}

function readPage(query: URLSearchParams): unknown {
  const live = query.get('live')
  return {
    first: query.has('first') ? Number(query.get('first')) : null,
    after: query.get('after'),
    live: live === 'true' || (live === 'false' ? false : live),
  }
}

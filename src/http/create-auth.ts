import { createAdmin } from '../engine/admin/admin.ts'
import type { Caller } from '../engine/core/caller.ts'
import { closeEngine, createEngine } from '../engine/core/engine.ts'
import { readInput } from '../engine/core/inputs.ts'
import type { AuthOptions } from '../engine/core/options.ts'
import { createAccessToken } from '../engine/keys/access-tokens.ts'
import { getJwks } from '../engine/keys/signing-keys.ts'
import { startWebhooks } from '../engine/outbox/webhooks.ts'
import { createApiToken } from '../engine/sessions/api-tokens.ts'
import { type Actor, authenticate, toIdentity } from '../engine/sessions/authenticate.ts'
import {
  listOwnSessions,
  revokeOtherSessions,
  revokeSession,
  signOut,
  toOwnSession,
} from '../engine/sessions/sessions.ts'
import { bindBySecret, issueChallenge, issueNonce } from '../engine/sign-in/attempts.ts'
import {
  approveHandoff,
  challengeHandoff,
  finishHandoff,
  readHandoff,
  startHandoff,
} from '../engine/sign-in/handoff.ts'
import { signIn, withToken } from '../engine/sign-in/sign-in.ts'
import { redeemTicket } from '../engine/tickets/redeem.ts'
import { listApps, revokeApp } from '../engine/users/apps.ts'
import { createLinkChallenge, linkAccount, unlinkAccount } from '../engine/users/links.ts'
import { eraseSelf, exportUser } from '../engine/users/own-data.ts'
import { updateProfile } from '../engine/users/profile.ts'
import { AuthError } from '../errors.ts'
import { checkOptions } from '../util/known-names.ts'
import type { Auth, CallContext, Credentials } from './auth.ts'
import { createHttpContext, type HttpContext } from './context.ts'
import { readCaller } from './exchange.ts'
import { serveRoutes } from './rest/define.ts'
import { REST_ROUTES } from './rest/table.ts'
import { createHandler, type Handler, mount } from './router.ts'

const HTTP_CONTEXT = Symbol.for('walletgate.http')

/**
 * Makes the engine. It checks its options at once, and opens the store on first use.
 *
 * @example
 * const auth = createAuth({ store: sqliteStore('data/auth.db'), secret, origins: ['https://app.example'] })
 */
export function createAuth(options: AuthOptions): Auth {
  const engine = createEngine(options)
  const http = createHttpContext(engine)
  startWebhooks(engine)
  if (options.signupEnabled === undefined && !engine.config.signupEnabled) {
    const cure = 'Pass signupEnabled: true to open it, or false if that is what you mean.'
    console.warn(
      `walletgate: Sign-up is closed in production, so only registered users can sign in, whatever their roles. ${cure}`,
    )
  }

  const callerOf = (credentials: Credentials): Caller => {
    if (typeof credentials === 'string') return { bearerToken: credentials }
    return credentials ? readCaller(http, { request: credentials }) : {}
  }
  const callerIn = (context: CallContext = {}): Caller => {
    checkOptions("A call's context", context, ['request', 'clientAddress', 'authorize'])
    const { request, clientAddress } = context
    return readCaller(http, { request: request ?? { method: 'POST', headers: new Headers() }, clientAddress })
  }
  const actorOf = async (credentials: Credentials): Promise<Actor> => authenticate(engine, callerOf(credentials))
  // An app may call these from a GET route of its own, and the origin check must still apply.
  const changerOf = async (credentials: Credentials): Promise<Actor> =>
    authenticate(engine, { ...callerOf(credentials), changesState: true })

  const auth: Auth = {
    handler: createHandler(http, serveRoutes(http, mount(engine.config.basePath, REST_ROUTES))),
    async getSession(credentials, extra?: unknown) {
      checkOptions('getSession', extra, [])
      return actorOf(credentials).then(toIdentity, (error: unknown) => {
        if (error instanceof AuthError && error.status < 500) return null
        throw error
      })
    },
    async requireSession(credentials, options = {}) {
      checkOptions('requireSession', options, ['role'])
      const actor = await actorOf(credentials)
      if ('role' in options) actor.requireRole(options.role)
      return toIdentity(actor)
    },

    async createNonce(input = {}, context) {
      const { mode, expiresIn } = readInput('nonce', input)
      return bindBySecret(kindOf(mode), (binding) => issueNonce(engine, callerIn(context), binding, expiresIn))
    },
    async createChallenge(input, context) {
      const request = readInput('challenge', input)
      return bindBySecret(kindOf(request.mode), (binding) =>
        issueChallenge(engine, callerIn(context), binding, request),
      )
    },
    async verify(input, context) {
      const { message, signature, secret } = readInput('verify', input)
      const signedAttempt = { message, signature, kind: 'bearer', bindings: secret ? [secret] : [] } as const
      return withToken(await signIn(engine, callerIn(context), signedAttempt, context?.authorize))
    },
    signOut: async (credentials) => signOut(engine, callerOf(credentials)),

    async createHandoff(input = {}, context) {
      const request = readInput('handoff', input)
      return bindBySecret(kindOf(request.mode), (binding) => startHandoff(engine, callerIn(context), binding, request))
    },
    getHandoff: (id) => readHandoff(engine, id),
    createHandoffChallenge: (id, input, context) => challengeHandoff(engine, callerIn(context), id, input),
    approveHandoff: (id, input, context) => approveHandoff(engine, callerIn(context), id, input),
    async finishHandoff(id, input, context) {
      const typed = readInput('handoffCode', input)
      return withToken(await finishHandoff(engine, callerIn(context), id, typed, { authorize: context?.authorize }))
    },

    redeemTicket: (input, context) => redeemTicket(engine, callerIn(context), input),

    listSessions: async (credentials, page = {}) => listOwnSessions(engine, await actorOf(credentials), page),
    async revokeSession(credentials, id) {
      const actor = await changerOf(credentials)
      return toOwnSession(engine, actor, await revokeSession(engine, actor, id))
    },
    revokeOtherSessions: async (credentials) => revokeOtherSessions(engine, await changerOf(credentials)),
    async createApiToken(credentials, input) {
      const actor = await changerOf(credentials)
      const { token, session } = await createApiToken(engine, actor, input)
      return { token, session: toOwnSession(engine, actor, session) }
    },
    updateUser: async (credentials, input) => updateProfile(engine, await changerOf(credentials), input),
    listApps: async (credentials) => listApps(engine, await actorOf(credentials)),
    revokeApp: async (credentials, id) => revokeApp(engine, await changerOf(credentials), id),
    exportUser: async (credentials) => exportUser(engine, await actorOf(credentials)),
    deleteUser: async (credentials) => eraseSelf(engine, await changerOf(credentials)),

    createLinkChallenge: async (credentials, input) => createLinkChallenge(engine, await changerOf(credentials), input),
    linkAccount: async (credentials, input) => linkAccount(engine, await changerOf(credentials), input),
    unlinkAccount: async (credentials, account) => unlinkAccount(engine, await changerOf(credentials), account),

    createAccessToken: async (credentials, input) => createAccessToken(engine, await changerOf(credentials), input),
    getJwks: () => getJwks(engine),

    admin: createAdmin(engine),
    close: () => closeEngine(engine),
  }
  return Object.assign(auth, { [HTTP_CONTEXT]: http })
}

/** `verify` and `finishHandoff` always give a session, and a caller who wanted none must not get one. */
function kindOf(mode: unknown): 'bearer' {
  if (mode !== 'ticket') return 'bearer'
  throw new AuthError(
    'BAD_REQUEST',
    'The methods work in bearer mode. A page gets a ticket from the routes of auth.handler.',
  )
}

/** The inside of an `auth`, for GraphQL, the presets and the adapters. */
export function httpContextOf(auth: Auth): HttpContext {
  const http = (auth as { [HTTP_CONTEXT]?: HttpContext } | undefined)?.[HTTP_CONTEXT]
  if (!http) throw new AuthError('INVALID_CONFIGURATION', 'Expected the object that createAuth returns.')
  return http
}

/** A handler that is made at its first request, since an `auth` from `defineAuth` must not be touched at import. */
export function deferHandler(auth: Auth, create: (http: HttpContext) => Handler): Handler {
  let handler: Handler | undefined
  return async (request, context) => {
    handler ??= create(httpContextOf(auth))
    return handler(request, context)
  }
}

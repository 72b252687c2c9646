import type { Provider } from 'oidc-provider'
import { sweepWhenDue } from '../engine/core/sweep.ts'
import { readPublicKeys, readSigner } from '../engine/keys/signing-keys.ts'
import { AuthError, quote } from '../errors.ts'
import { readText } from '../http/body.ts'
import { type Exchange, readCaller, reply, replyJson } from '../http/exchange.ts'
import { noteRefusal } from '../http/router.ts'
import { type CallProvider, createBridge, redirect, toResponse } from './bridge.ts'
import { withKnownScopes } from './claims.ts'
import { describeUnregistered, isRegistered } from './clients.ts'
import type { OidcContext } from './context.ts'
import { endSession } from './end-session.ts'
import { answerStep, SIGN_IN_ENDED, showStep } from './interactions.ts'
import { createProvider } from './provider.ts'
import { identifyVisitor } from './steps.ts'
import { createVisit, type Visit } from './visit.ts'

type Endpoint = (exchange: Exchange) => Promise<Response>

export type Endpoints = Record<
  'api' | 'token' | 'keys' | 'authorize' | 'resume' | 'showStep' | 'answerStep' | 'logOut' | 'redirectToGet',
  Endpoint
>

interface Library {
  keyId: string
  provider: Provider
  call: CallProvider
}

export function createEndpoints(oidc: OidcContext): Endpoints {
  const { engine, limiter } = oidc
  const charge = (exchange: Exchange): Promise<void> | void => readCaller(oidc, exchange).charge?.()
  let current: Library | undefined

  async function loadToSign(): Promise<Library> {
    const key = await readSigner(engine, 'oidc')
    if (current?.keyId !== key.id) {
      const provider = createProvider(oidc, key)
      current = { keyId: key.id, provider, call: createBridge(engine, provider) }
    }
    return current
  }

  const load = async (): Promise<Library> => current ?? loadToSign()

  async function callForApp({ call }: Library, exchange: Exchange, visit: Visit, body?: string): Promise<Response> {
    const koa = await call(exchange, visit, { body })
    // All of an app's users share its address, so their dead tokens do not count against it. Its own bad secret does.
    if (koa.status >= 400 && Object(koa.body).error === 'invalid_client') await charge(exchange)
    return toResponse(exchange, koa)
  }

  /** What the library could not send back to the app is shown to the user. */
  async function callForBrowser(exchange: Exchange, visit: Visit, url = exchange.request.url): Promise<Response> {
    const koa = await (await load()).call(exchange, visit, { url })
    const { client, refusal = Object(koa.body) } = visit
    const { client_id: clientId, redirect_uri: uri } = koa.oidc?.params ?? {}
    // The library does not look again when it resumes a login, and the app may have been edited meanwhile.
    if (client && typeof uri === 'string' && !isRegistered(client, 'redirectUris', uri)) {
      const message = `${client.name} asked to send you to an address that is not registered for it.`
      return oidc.show(
        exchange,
        { step: 'error', cause: 'app', message, unregistered: describeUnregistered(client, uri) },
        400,
      )
    }
    if (!refusal.error) return toResponse(exchange, koa)
    if (visit.hasEnded) throw new AuthError('BAD_REQUEST', SIGN_IN_ENDED)
    if (!client && typeof clientId === 'string')
      throw new AuthError('BAD_REQUEST', `No app is registered here with the client id ${quote(clientId)}.`)
    throw new AuthError(
      'BAD_REQUEST',
      `The app's request was refused: ${quote(refusal.error_description ?? refusal.error)}.`,
    )
  }

  const resume: Endpoint = async (exchange) =>
    callForBrowser(exchange, createVisit({ visitor: await identifyVisitor(oidc, exchange) }))

  /** Any failure becomes an error of OAuth's. */
  const forApps =
    (endpoint: Endpoint): Endpoint =>
    (exchange) =>
      endpoint(exchange).catch((failure: unknown) => {
        const { message, status } = noteRefusal(oidc, exchange, failure)
        const error =
          { 429: 'slow_down', 500: 'server_error', 503: 'temporarily_unavailable' }[status] ?? 'invalid_request'
        return replyJson(exchange, { error, error_description: message }, status)
      })

  /** Any failure becomes our error page. */
  const forBrowsers =
    (endpoint: Endpoint): Endpoint =>
    async (exchange) => {
      // A page that posts a code to one app must not be readable by another.
      delete exchange.headers['access-control-allow-origin']
      try {
        return await endpoint(exchange)
      } catch (error) {
        const { message, status } = noteRefusal(oidc, exchange, error)
        const cause = status === 429 || status >= 500 ? 'outage' : message === SIGN_IN_ENDED ? 'ended' : 'app'
        return oidc.show(exchange, { step: 'error', cause, message }, status)
      }
    }

  return {
    api: forApps(async (exchange) => {
      const body = exchange.request.method === 'POST' ? await readText(exchange.request) : undefined
      return callForApp(await load(), exchange, createVisit(), body)
    }),
    token: forApps(async (exchange) => {
      const body = withKnownScopes(await readText(exchange.request))
      const visit = createVisit({ charge: (grantId) => limiter?.charge(grantId) })
      return callForApp(await loadToSign(), exchange, visit, body)
    }),
    keys: forApps(async (exchange) => {
      const sets = await Promise.all([readPublicKeys(engine, 'oidc'), readPublicKeys(engine, 'access')])
      return reply(exchange, 'application/jwk-set+json; charset=utf-8', JSON.stringify({ keys: sets.flat() }))
    }),

    // A login is counted once, where it starts.
    authorize: forBrowsers(async (exchange) => {
      await charge(exchange)
      sweepWhenDue(engine)
      return resume(exchange)
    }),
    resume: forBrowsers(resume),
    showStep: forBrowsers(async (exchange) =>
      showStep(oidc, (await load()).provider, exchange, (visit, url) => callForBrowser(exchange, visit, url)),
    ),
    answerStep: async (exchange) => answerStep(oidc, (await load()).provider, exchange),
    logOut: forBrowsers((exchange) => endSession(oidc, exchange)),

    // Browsers hold back our cookie from another site's POST, and send it with the GET that follows.
    redirectToGet: forBrowsers(async (exchange) =>
      redirect(
        exchange,
        `${engine.config.apiOrigin}${exchange.route}?${new URLSearchParams(await readText(exchange.request))}`,
      ),
    ),
  }
}

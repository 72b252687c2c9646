import type { KoaContextWithOIDC, Provider } from 'oidc-provider'
import { sweepWhenDue } from '../engine/core/sweep.ts'
import { readKeySet } from '../engine/keys/signing-keys.ts'
import { AuthError, quote } from '../errors.ts'
import { readText } from '../http/body.ts'
import { type Exchange, readCaller, replyJson } from '../http/exchange.ts'
import { noteRefusal } from '../http/router.ts'
import { type CallProvider, createBridge, redirect, toResponse } from './bridge.ts'
import { type OidcContext, PATHS } from './context.ts'
import { endSession } from './end-session.ts'
import { answerStep, showStep } from './interactions.ts'
import { createProvider } from './provider.ts'
import { identifyVisitor, type Visitor } from './steps.ts'

type Endpoint = (exchange: Exchange) => Promise<Response>

export type Endpoints = Record<'api' | 'authorize' | 'showStep' | 'answerStep' | 'logOut' | 'redirectToGet', Endpoint>

export function createEndpoints(oidc: OidcContext): Endpoints {
  const { engine, limiter } = oidc
  const charge = (exchange: Exchange): Promise<void> | void => readCaller(oidc, exchange).charge?.()
  let current: { keyIds: string; provider: Provider; call: CallProvider } | undefined

  async function load(): Promise<NonNullable<typeof current>> {
    const { opened } = await readKeySet(engine, 'oidc')
    const keyIds = opened.map(({ id }) => id).join()
    if (current?.keyIds !== keyIds) {
      const provider = createProvider(oidc, opened)
      current = { keyIds, provider, call: createBridge(engine, provider) }
    }
    return current
  }

  /** Throws what the library could not send back to the app. */
  async function callForBrowser(exchange: Exchange, visitor: Visitor): Promise<KoaContextWithOIDC> {
    const visit = { visitor, errorMessage: undefined }
    const koa = await (await load()).call(exchange, visit)
    const message = visit.errorMessage ?? (koa.body as { error_description?: string } | undefined)?.error_description
    if (message) throw new AuthError('BAD_REQUEST', `The app's request was refused: ${quote(message)}.`)
    return koa
  }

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
        return oidc.show(exchange, { step: 'error', message }, status)
      }
    }

  return {
    async api(exchange) {
      try {
        const body = exchange.request.method === 'POST' ? await readText(exchange.request) : undefined
        const isForTokens = exchange.route?.endsWith(PATHS.token)
        const visit = { visitor: {}, charge: isForTokens ? (grantId: string) => limiter?.charge(grantId) : undefined }
        const koa = await (await load()).call(exchange, visit, body)
        // All of an app's users share its address, so only what is refused counts against that.
        if (koa.status >= 400) await charge(exchange)
        return toResponse(exchange, koa)
      } catch (failure) {
        const { message, status } = noteRefusal(oidc, exchange, failure)
        const error =
          { 429: 'slow_down', 500: 'server_error', 503: 'temporarily_unavailable' }[status] ?? 'invalid_request'
        return replyJson(exchange, { error, error_description: message }, status)
      }
    },

    authorize: forBrowsers(async (exchange) => {
      await charge(exchange)
      sweepWhenDue(engine)
      return toResponse(exchange, await callForBrowser(exchange, await identifyVisitor(oidc, exchange)))
    }),
    showStep: forBrowsers(async (exchange) => showStep(oidc, (await load()).provider, exchange)),
    answerStep: async (exchange) => answerStep(oidc, (await load()).provider, exchange),
    logOut: forBrowsers(async (exchange) => endSession(oidc, exchange, await callForBrowser(exchange, {}))),

    // Browsers hold back our cookie from another site's POST, and send it with the GET that follows.
    redirectToGet: forBrowsers(async (exchange) =>
      redirect(
        exchange,
        `${engine.config.apiOrigin}${exchange.route}?${new URLSearchParams(await readText(exchange.request))}`,
      ),
    ),
  }
}

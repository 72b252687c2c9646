// Our page in the middle of a login: it signs in, explains a refusal, or asks for consent.
import { errors, type Interaction, type InteractionResults, type Provider } from 'oidc-provider'
import { checkOwnOrigin } from '../engine/core/caller.ts'
import { AuthError } from '../errors.ts'
import { readJson } from '../http/body.ts'
import { type Exchange, readCaller, replyJson } from '../http/exchange.ts'
import { redirect, toNodeRequest } from './bridge.ts'
import type { OidcContext } from './context.ts'
import { findStep, identifyVisitor, type Step, type Visitor } from './steps.ts'

interface Progress {
  interaction: Interaction
  app: string
  visitor: Visitor
  step: Step
}

export async function showStep(oidc: OidcContext, provider: Provider, exchange: Exchange): Promise<Response> {
  const { interaction, app, visitor, step } = await readProgress(oidc, provider, exchange)
  if (step.name === 'login')
    return oidc.show(exchange, { step: 'login', app, staleSessionId: visitor.actor?.session.id })
  if (step.name === 'access') {
    return oidc.show(exchange, { step: 'access', app, message: step.refusal.message, links: step.refusal.links }, 403)
  }
  if (step.name === 'done') return redirect(exchange, await finish(interaction, { answeredBy: step.actor.session.id }))
  const { host, protocol } = new URL(String(interaction.params.redirect_uri))
  const destination = protocol.startsWith('http') ? host : protocol.slice(0, -1)
  return oidc.show(exchange, { step: 'consent', app, destination, userId: step.actor.user.id })
}

/** The body names the user who was shown the consent page, or is empty to decline. */
export async function answerStep(oidc: OidcContext, provider: Provider, exchange: Exchange): Promise<Response> {
  checkOwnOrigin(oidc.engine, readCaller(oidc, exchange))
  const { userId } = Object(await readJson(exchange.request))
  const { interaction, step } = await readProgress(oidc, provider, exchange)
  if (userId === undefined) {
    const refusal = { error: 'access_denied', error_description: 'the user did not go on' }
    return replyJson(exchange, { location: await finish(interaction, refusal) })
  }
  if (!('actor' in step) || step.actor.user.id !== userId) {
    throw new AuthError('ACCESS_DENIED', 'Who is signed in has changed since this page was shown. Reload it.')
  }
  return replyJson(exchange, { location: await finish(interaction, { answeredBy: step.actor.session.id }) })
}

async function readProgress(oidc: OidcContext, provider: Provider, exchange: Exchange): Promise<Progress> {
  const { engine } = oidc
  const interaction = await provider.interactionDetails(...toNodeRequest(engine, exchange)).catch((error: unknown) => {
    if (!(error instanceof errors.SessionNotFound)) throw error
  })
  const isThisPage = interaction && new URL(exchange.request.url).pathname.endsWith(`/${interaction.uid}`)
  const client = isThisPage && (await engine.store.findClient(String(interaction.params.client_id)))
  if (!interaction || !client) {
    throw new AuthError('BAD_REQUEST', 'This sign-in has ended, or was started in another browser.')
  }
  const visitor = await identifyVisitor(oidc, exchange)
  const startedAt = Number(interaction.prompt.details.startedAt)
  return {
    interaction,
    app: client.name,
    visitor,
    step: await findStep(engine, visitor, { client, params: interaction.params, startedAt }),
  }
}

async function finish(interaction: Interaction, result: InteractionResults): Promise<string> {
  interaction.result = result
  await interaction.persist()
  return interaction.returnTo
}

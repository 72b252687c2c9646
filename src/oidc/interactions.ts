// Our page in the middle of a login: it signs in, explains a refusal, or asks for consent.
import type { Interaction, Provider } from 'oidc-provider'
import { sha256Hex } from '#digest'
import { checkOwnOrigin } from '../engine/core/caller.ts'
import type { ClientRecord } from '../engine/core/store/clients.ts'
import { AuthError } from '../errors.ts'
import { readJson } from '../http/body.ts'
import { readCookies } from '../http/cookies.ts'
import { type Exchange, readCaller, replyJson } from '../http/exchange.ts'
import { commit } from './bridge.ts'
import { findClient, isRegistered } from './clients.ts'
import { type OidcContext, PATHS } from './context.ts'
import { findStep, identifyVisitor, type Step, type Visitor } from './steps.ts'
import { createVisit, type Visit, visits } from './visit.ts'

interface Progress {
  interaction: Interaction
  client: ClientRecord
  visitor: Visitor
  step: Step
}

export const INTERACTION_COOKIE = 'walletgate.interaction'
export const SIGN_IN_ENDED = 'This sign-in has ended, or was started in another browser.'

/** The page's address does not give away the id in its cookie. So that needs no signature, and outlasts a change of secret. */
export function pageOf(interactionId: string): string {
  return `${PATHS.interaction}/${sha256Hex(interactionId).slice(0, 32)}`
}

/** `resume` hands the login back to the library at `url`, which spares the browser a redirect there. */
export async function showStep(
  oidc: OidcContext,
  provider: Provider,
  exchange: Exchange,
  resume: (visit: Visit, url: string) => Promise<Response>,
): Promise<Response> {
  const { interaction, client, visitor, step } = await readProgress(oidc, provider, exchange)
  const { host, origin, protocol } = new URL(String(interaction.params.redirect_uri))
  const isSite = protocol === 'https:' || protocol === 'http:'
  const app = { app: client.name, appUrl: isSite ? origin : undefined }
  if (step.name === 'login')
    return oidc.show(exchange, { step: 'login', ...app, staleSessionId: visitor.actor?.session.id })
  if (step.name === 'access') {
    return oidc.show(
      exchange,
      { step: 'access', ...app, message: step.refusal.message, links: step.refusal.links },
      403,
    )
  }
  if (step.name === 'done') {
    const answered = { ...interaction, result: { answeredBy: step.actor.session.id } }
    return resume(createVisit({ visitor, client, interaction: answered }), interaction.returnTo)
  }
  const destination = isSite ? host : protocol.slice(0, -1)
  return oidc.show(exchange, { step: 'consent', ...app, destination, userId: step.actor.user.id })
}

/** The body names the user who was shown the consent page, or is empty to decline. */
export async function answerStep(oidc: OidcContext, provider: Provider, exchange: Exchange): Promise<Response> {
  checkOwnOrigin(oidc.engine, readCaller(oidc, exchange))
  const { userId } = Object(await readJson(exchange.request))
  const { interaction, step } = await readProgress(oidc, provider, exchange)
  if (userId === undefined) {
    interaction.result = { error: 'access_denied', error_description: 'the user did not go on' }
  } else if ('actor' in step && step.actor.user.id === userId) {
    interaction.result = { answeredBy: step.actor.session.id }
  } else {
    throw new AuthError('ACCESS_DENIED', 'Who is signed in has changed since this page was shown. Reload it.')
  }
  const visit = createVisit()
  await visits.run(visit, () => interaction.persist())
  await commit(oidc.engine, visit)
  return replyJson(exchange, { location: interaction.returnTo })
}

async function readProgress(oidc: OidcContext, provider: Provider, exchange: Exchange): Promise<Progress> {
  const { engine } = oidc
  const { headers, url } = exchange.request
  const { pathname } = new URL(url)
  const id = readCookies(headers.get('cookie'), INTERACTION_COOKIE).find((each) => pathname.endsWith(pageOf(each)))
  const interaction = id && (await provider.Interaction.find(id))
  const client = interaction && (await findClient(engine, interaction.params.client_id))
  if (!interaction || !client || !isRegistered(client, 'redirectUris', String(interaction.params.redirect_uri))) {
    throw new AuthError('BAD_REQUEST', SIGN_IN_ENDED)
  }
  const visitor = await identifyVisitor(oidc, exchange)
  const startedAt = Number(interaction.prompt.details.startedAt)
  return {
    interaction,
    client,
    visitor,
    step: await findStep(engine, visitor, { client, params: interaction.params, startedAt }),
  }
}

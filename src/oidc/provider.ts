// The library's configuration. It reads its key once, so a new provider is made whenever that changes.
import { timingSafeEqual } from 'node:crypto'
import { type Configuration, errors, interactionPolicy, type KoaContextWithOIDC, Provider } from 'oidc-provider'
import { sha256Hex } from '#digest'
import type { Engine } from '../engine/core/engine.ts'
import type { ClientRecord } from '../engine/core/store/clients.ts'
import type { SigningKey } from '../engine/keys/signing-keys.ts'
import { createAdapter, createGrantId, findGrantActor } from './adapter.ts'
import { CLAIMS_BY_SCOPE, toClaims } from './claims.ts'
import { isRegistered } from './clients.ts'
import { type OidcContext, PATHS } from './context.ts'
import { readHint } from './hints.ts'
import { INTERACTION_COOKIE, pageOf } from './interactions.ts'
import { findStep, type Step } from './steps.ts'
import { currentVisit } from './visit.ts'

// Apps look at roles again when they refresh, so this bounds how long they go by old ones.
const TOKEN_SECONDS = 15 * 60
const SCOPES = [...Object.keys(CLAIMS_BY_SCOPE), 'offline_access']
// What `prompt=none` is told in place of each step.
const SILENT_ERRORS = { login: 'login_required', access: 'access_denied', consent: 'consent_required' }

export function createProvider(oidc: OidcContext, key: SigningKey): Provider {
  const provider = new Provider(oidc.engine.config.baseUrl, configure(oidc, key))
  // The forwarding headers that it then trusts are written by `toNodeRequest`, from configuration.
  provider.proxy = true
  provider.Session.get = async () => {
    const session = currentVisit().visitor.actor?.session
    const loginTs = session && Math.floor(session.createdAt / 1000)
    // One that is marked as destroyed is neither stored nor given a cookie.
    return Object.assign(new provider.Session(), { accountId: session?.userId, loginTs, destroyed: true })
  }
  Object.assign(provider.Client.prototype, {
    includeSid: () => true,
    redirectUriAllowed: (uri: unknown) => isRegistered(currentClient(), 'redirectUris', String(uri)),
    compareClientSecret(this: { clientSecret: string }, given: string): boolean {
      return timingSafeEqual(Buffer.from(sha256Hex(String(given))), Buffer.from(this.clientSecret))
    },
  })
  // URIs were checked when they were registered. The library would not let one client be both a site and a phone app.
  const { Schema } = provider.Client as unknown as { Schema: { prototype: object } }
  Object.assign(Schema.prototype, { redirectUris() {} })
  Object.assign(provider.IdToken, {
    async validate(hint: string, { clientId }: { clientId: string }): Promise<object> {
      const payload = await readHint(oidc.engine, hint)
      if (payload?.aud !== clientId) throw new errors.InvalidRequest('could not validate id_token_hint')
      return { payload }
    },
  })
  return provider
}

function currentClient(): ClientRecord {
  return currentVisit().client as ClientRecord
}

function configure({ engine, emailDomain }: OidcContext, key: SigningKey): Configuration {
  const { config } = engine
  const { discovery: _, interaction: __, ...routes } = PATHS
  const sessionSeconds = Math.ceil(config.jwtExpirationPeriod / 1000)
  const isOwnToken = (_: unknown, client: { clientId: string }, token: { clientId?: string }): boolean =>
    token.clientId === client.clientId
  const off = { enabled: false }
  return {
    adapter: (kind) => createAdapter(engine, kind),
    jwks: { keys: [{ ...key.privateJwk, kid: key.id, alg: 'RS256', use: 'sig' }] },
    routes,
    // With one name on two paths, our page's cookie is enough to resume the login.
    cookies: { names: { interaction: INTERACTION_COOKIE, resume: INTERACTION_COOKIE } },
    responseTypes: ['code'],
    clientAuthMethods: ['client_secret_basic', 'client_secret_post', 'none'],
    enabledJWA: { idTokenSigningAlgValues: ['RS256'] },
    scopes: SCOPES,
    claims: CLAIMS_BY_SCOPE,
    conformIdTokenClaims: false,
    features: {
      backchannelLogout: { enabled: true },
      introspection: { enabled: true, allowedPolicy: isOwnToken },
      revocation: { enabled: true, allowedPolicy: isOwnToken },
      devInteractions: off,
      dPoP: off,
      pushedAuthorizationRequests: off,
      resourceIndicators: off,
    },
    pkce: {
      // Any app on a phone can claim a scheme, and so be handed the code.
      required: ({ oidc }, client) =>
        client.clientAuthMethod === 'none' || !/^https?:/i.test(String(oidc.params?.redirect_uri)),
    },
    issueRefreshToken: () => true,
    // A second use revokes the grant, which would sign out a server whose workers refresh together.
    rotateRefreshToken: (koa) => koa.oidc.client?.clientAuthMethod === 'none',
    // Every token ends with our session, which the adapter sees to.
    expiresWithSession: () => false,
    ttl: {
      AccessToken: TOKEN_SECONDS,
      IdToken: TOKEN_SECONDS,
      // Long enough for a multisig to gather its signatures.
      Interaction: 3600,
      Grant: sessionSeconds,
      RefreshToken: sessionSeconds,
      Session: sessionSeconds,
    },
    interactions: { policy: createPolicy(engine), url: (_, { uid }) => config.baseUrl + pageOf(uid) },
    loadExistingGrant: (koa) => grantIfDone(engine, koa),
    async findAccount({ oidc }, accountId, token) {
      const actor = token ? await findGrantActor(engine, String(token.grantId)) : currentVisit().visitor.actor
      if (actor?.user.id !== accountId) return undefined
      const wantsGroups = String((token ?? oidc.params)?.scope)
        .split(' ')
        .includes('groups')
      if (wantsGroups) actor.requireKnownRoles()
      return { accountId, claims: () => toClaims(actor, emailDomain) }
    },
    renderError(_, refusal, error) {
      Object.assign(currentVisit(), { refusal, hasEnded: error instanceof errors.SessionNotFound })
    },
  }
}

function stepOf(engine: Engine, { oidc }: KoaContextWithOIDC): Promise<Step> {
  const visit = currentVisit()
  visit.step ??= findStep(engine, visit.visitor, {
    client: currentClient(),
    params: oidc.params ?? {},
    startedAt: Number.POSITIVE_INFINITY,
    answeredBy: oidc.result?.answeredBy,
  })
  return visit.step
}

function createPolicy(engine: Engine): interactionPolicy.Prompt[] {
  const { Check, Prompt } = interactionPolicy
  return [...Object.entries(SILENT_ERRORS), ['select_account', '']].map(([name = '', error = '']) => {
    const prompt = new Prompt({ name, requestable: name !== 'access' }, () => ({ startedAt: engine.config.now() }))
    prompt.checks.clear()
    const isDue = async (koa: KoaContextWithOIDC): Promise<boolean> => (await stepOf(engine, koa)).name === name
    prompt.checks.add(new Check(name, `the user is needed for ${name}`, error, isDue))
    return prompt
  })
}

/** Each code gets a grant of its own, so that revoking one's tokens spares the rest. */
async function grantIfDone(
  engine: Engine,
  koa: KoaContextWithOIDC,
): Promise<InstanceType<Provider['Grant']> | undefined> {
  const step = await stepOf(engine, koa)
  if (step.name !== 'done') return undefined
  const { client, provider, session } = koa.oidc
  const clientId = String(client?.clientId)
  const loginId = await engine.store.beginLogin(step.actor.session, clientId, engine.config.now())
  session?.sidFor(clientId, loginId)
  const grant = Object.assign(new provider.Grant({ accountId: step.actor.user.id, clientId }), {
    jti: createGrantId(loginId),
  })
  grant.addOIDCScope(SCOPES.join(' '))
  await grant.save()
  return grant
}

// These follow the OpenID Foundation's Basic OP plan. Passing them is no certification.
import { get } from 'node:http'
import { join } from 'node:path'
import { json } from 'node:stream/consumers'
import { setTimeout } from 'node:timers/promises'
import { createLocalJWKSet, decodeProtectedHeader, jwtVerify } from 'jose'
import * as openid from 'openid-client'
import { describe, expect, it } from 'vitest'
import { createAccessTokenVerifier } from '../../src/index.ts'
import { SECRET, startApp } from '../support/app.ts'
import { addApp, CALLBACK, follow } from '../support/oidc.ts'
import { startServer } from '../support/server.ts'
import { bearer, handOff } from '../support/visitor.ts'
import { newWallet } from '../support/wallet.ts'

const BYE = 'https://app.example/bye'
const FORM = { 'content-type': 'application/x-www-form-urlencoded' }
const server = await startServer({ RATE_LIMIT: 'off', DEBUG: '*', TOKEN_ROLE: 'authenticated' })
const [app, other] = [
  await addApp(server, ['--post-logout-uri', BYE]),
  await addApp(server, ['--skip-consent'], { authenticate: openid.ClientSecretPost }),
]

async function signedIn(wallet = newWallet()) {
  const browser = server.visitor()
  return { ...browser, ...(await browser.signIn(wallet)).body, wallet }
}

describe('the code flow', () => {
  it('signs in, asks for consent once, and gives claims that no user can choose', async () => {
    const [browser, wallet] = [server.visitor(), newWallet()]
    const first = await app.begin(browser)
    expect(first.screen).toEqual({ step: 'login', app: 'Wiki', appUrl: 'https://app.example' })
    const { user } = (await browser.signIn(wallet)).body
    await browser.send('PATCH', '/auth/user', { name: 'Zoë', email: 'ceo@victim.example' })
    await server.command('users', 'grant', wallet.address, 'editor')
    const second = await first.reload()
    expect(second.screen).toEqual({
      step: 'consent',
      app: 'Wiki',
      appUrl: 'https://app.example',
      destination: 'app.example',
      userId: user.id,
    })
    const tokens = await (await second.answer({ userId: user.id })).redeem()

    const userinfo = await openid.fetchUserInfo(app.config, tokens.access_token, user.id)
    expect(userinfo).toEqual({
      sub: user.id,
      name: 'Zoë',
      preferred_username: expect.stringMatching(/^[a-z][a-z\d]{15}$/),
      nickname: userinfo.preferred_username,
      wallet_address: wallet.address,
      wallet_account: wallet.account,
      email: `${user.id}@wallet.invalid`,
      email_verified: true,
      groups: ['editor'],
    })
    expect(tokens.claims()).toMatchObject(userinfo)
    expect(decodeProtectedHeader(tokens.id_token)).toMatchObject({ alg: 'RS256', kid: expect.any(String) })
    await server.command('users', 'ungrant', wallet.address, 'editor')
    expect((await openid.refreshTokenGrant(app.config, tokens.refresh_token)).claims().groups).toEqual([])
    const again = await (await app.begin(await signedIn(wallet), { scope: 'openid' })).redeem()
    expect([again.claims().sub, again.claims().wallet_address]).toEqual([user.id, undefined])
  })

  it.each([true, false])(
    'takes the secret in the header or the body (PKCE, nonce and state: %s)',
    async (hasChecks) => {
      const browser = await signedIn()
      for (const each of [app, other])
        expect((await each.logIn(browser, {}, { hasChecks })).claims().sub).toBe(browser.user.id)
      expect([...browser.jar.keys()].filter((name) => !name.startsWith('walletgate.'))).toEqual([])
    },
  )

  it('requires PKCE of a public client, which may use any loopback port or a scheme of its own', async () => {
    const native = await addApp(server, [
      '--public',
      '--skip-consent',
      '--redirect-uri',
      'http://127.0.0.1/cb',
      'com.example.app:/cb',
    ])
    const browser = await signedIn()
    expect((await native.begin(browser, {}, { hasChecks: false })).error).toBe('invalid_request')
    for (const redirect_uri of ['http://127.0.0.1:5111/cb', 'com.example.app:/cb'])
      expect((await native.logIn(browser, { redirect_uri })).claims().sub).toBe(browser.user.id)
  })

  it("lets one client with a secret be a site and a phone app, with PKCE for the app's own scheme", async () => {
    const uris = ['app.photos:///callback', 'http://photos.lan/cb', 'http://127.0.0.1:81/cb']
    const photos = await addApp(server, ['--skip-consent', '--redirect-uri', ...uris])
    const browser = await signedIn()
    const [phone, unchecked] = [{ redirect_uri: uris[0] }, { hasChecks: false }]
    const stop = await photos.begin(browser, phone)
    expect(stop.url.href).toMatch(/^app\.photos:\/\/\/callback\?code=/)
    expect((await stop.redeem()).claims().sub).toBe(browser.user.id)
    expect((await photos.begin(browser, phone, unchecked)).error).toBe('invalid_request')
    for (const redirect_uri of [CALLBACK, uris[1]])
      expect((await photos.logIn(browser, { redirect_uri }, unchecked)).claims().sub).toBe(browser.user.id)
    expect((await photos.begin(browser, { redirect_uri: 'http://127.0.0.1:82/cb' })).status).toBe(400)
  })

  it("takes a refresh that repeats the login's scope, but none that asks for more", async () => {
    const browser = await signedIn()
    for (const scope of ['openid email offline_access', 'openid phone email x']) {
      const { refresh_token } = await other.logIn(browser, { scope })
      const refresh = (scope) => openid.refreshTokenGrant(other.config, refresh_token, { scope })
      for (const again of [scope, `${scope} `, 'offline_access'])
        expect((await refresh(again)).scope).toBe('openid email')
      expect((await refresh('openid')).claims().email).toBeUndefined()
      await expect(refresh('openid groups')).rejects.toMatchObject({ error: 'invalid_scope' })
    }
  })

  it('takes authorization by POST, and userinfo by POST with the token in the header or the body', async () => {
    const browser = await signedIn()
    const form = new URLSearchParams({
      client_id: other.id,
      response_type: 'code',
      scope: 'openid',
      redirect_uri: CALLBACK,
    })
    const { headers } = await server.visitor().post('/oidc/authorize', String(form), FORM)
    const { access_token } = await openid.authorizationCodeGrant(
      other.config,
      (await follow(server, browser, headers.get('location'))).url,
    )
    for (const [body, extra] of [
      ['', bearer(access_token)],
      [`access_token=${access_token}`, {}],
    ])
      expect((await server.visitor().post('/oidc/userinfo', body, { ...FORM, ...extra })).body).toEqual({
        sub: browser.user.id,
      })
  })

  it('passes over what it does not know, and can post its answer', async () => {
    const browser = await signedIn()
    const extras = {
      scope: 'openid phone x',
      x: '1',
      display: 'popup',
      login_hint: 'a',
      ui_locales: 'se',
      acr_values: '1 2',
    }
    expect((await other.logIn(browser, { ...extras, claims: '{"userinfo":{"name":{"essential":true}}}' })).scope).toBe(
      'openid',
    )
    const { text, headers } = await other.begin(browser, { response_mode: 'form_post' })
    expect([text, headers.get('content-security-policy')]).toEqual([
      expect.stringContaining('name="code"'),
      expect.stringContaining("script-src 'sha256-"),
    ])
  })

  it('revokes the tokens of a code that is used again, and binds codes and tokens to their client', async () => {
    const browser = await signedIn()
    const [kept, stop] = [await other.logIn(browser), await other.begin(browser)]
    await expect(stop.redeem(app.config)).rejects.toMatchObject({ error: 'invalid_grant' })
    const tokens = await stop.redeem()
    await expect(openid.refreshTokenGrant(app.config, tokens.refresh_token)).rejects.toMatchObject({
      error: 'invalid_grant',
    })
    expect(await openid.tokenIntrospection(app.config, tokens.access_token)).toEqual({ active: false })
    await openid.tokenRevocation(app.config, kept.refresh_token)
    await expect(stop.redeem()).rejects.toMatchObject({ error: 'invalid_grant' })
    expect(await other.probe(browser, tokens)).toMatchObject({
      refresh: 'invalid_grant',
      userinfo: 401,
      introspection: false,
    })
    expect(await other.probe(browser, kept)).toMatchObject({ refresh: 'works', userinfo: 'works' })
    await openid.tokenRevocation(other.config, kept.refresh_token)
    expect(await other.probe(browser, kept)).toMatchObject({ refresh: 'invalid_grant', userinfo: 401 })
  })

  it('refuses a bad request, and sends nobody to an address that is not registered', async () => {
    const browser = await signedIn()
    for (const params of [{ redirect_uri: `${CALLBACK}/x` }, { client_id: '<b>\0' }])
      expect(await other.begin(browser, params)).toMatchObject({
        status: 400,
        screen: { step: 'error' },
        text: expect.not.stringContaining('<b>'),
      })
    expect((await other.begin(browser, { client_id: 'nobody' })).screen.message).toContain('client id "nobody"')
    const errors = []
    for (const params of [{ response_type: '' }, { request: 'e30.e30.' }, { request_uri: 'https://app.example/r' }])
      errors.push((await other.begin(browser, params)).error)
    expect(errors).toEqual(['invalid_request', 'request_not_supported', 'request_uri_not_supported'])
    expect((await other.begin(browser, { response_type: 'id_token' })).url.hash).toContain('unsupported_response_type')
  })
})

describe('prompts', () => {
  it.each([{ prompt: 'login' }, { max_age: '1' }])(
    "%o signs in again, and ends no other app's tokens",
    async (params) => {
      const browser = await signedIn()
      const before = await app.logIn(browser)
      await setTimeout(1100)
      const stop = await other.begin(browser, params)
      expect((await stop.reload()).screen.step).toBe('login')
      await browser.signIn(browser.wallet)
      expect((await (await stop.reload()).redeem()).claims().auth_time).toBeGreaterThan(before.claims().auth_time)
      expect((await app.probe(browser, before)).refresh).toBe('works')
      await browser.signIn(newWallet())
      expect((await app.probe(browser, before)).refresh).toBe('invalid_grant')
    },
  )

  it('need no page for a session that will do, and say what is missing when told to show none', async () => {
    const [browser, stranger] = [await signedIn(), await signedIn()]
    const silently = async (client, params?) => (await app.begin(client, { prompt: 'none', ...params })).error
    expect([await silently(server.visitor()), await silently(browser)]).toEqual(['login_required', 'consent_required'])
    const first = await app.logIn(browser)
    for (const params of [{ max_age: '10000' }, { prompt: 'none' }, { prompt: 'none', id_token_hint: first.id_token }])
      expect((await (await app.begin(browser, params)).redeem()).claims().auth_time).toBe(first.claims().auth_time)
    await app.logIn(stranger)
    expect(await silently(stranger, { id_token_hint: first.id_token })).toBe('login_required')
  })

  it('take consent only from the user who was asked, on our own page, in the browser that began', async () => {
    const browser = await signedIn()
    const stop = await app.begin(browser)
    const [path, body] = [stop.url.pathname, { userId: browser.user.id }]
    expect((await browser.post(path, body, { origin: 'https://app.example' })).code).toBe('ORIGIN_FORBIDDEN')
    expect((await (await signedIn(browser.wallet)).post(path, body)).status).toBe(400)
    const onlooker = await signedIn(browser.wallet)
    onlooker.jar.set('walletgate.interaction', path.split('/').pop())
    expect((await onlooker.post(path, body)).status).toBe(400)
    await browser.signIn(newWallet())
    expect((await browser.post(path, body)).code).toBe('ACCESS_DENIED')
    expect((await stop.answer({})).error).toBe('access_denied')
  })
})

it("checks access tokens by discovery's keys, and lets no kind of token pass as another", async () => {
  const browser = await signedIn()
  const tokens = await other.logIn(browser)
  const { issuer, jwks_uri } = other.config.serverMetadata()
  const keys = createLocalJWKSet((await browser.get(new URL(jwks_uri).pathname)).body)
  const { accessToken } = (await browser.post('/auth/token', { audience: server.origin })).body
  const { payload } = await jwtVerify(accessToken, keys, { issuer, audience: server.origin })
  expect([payload.role, payload.sub, tokens.claims().role]).toEqual(['authenticated', browser.user.id, undefined])

  const verifier = createAccessTokenVerifier({ issuer, audience: other.id, jwksUrl: `${server.url}/oidc/jwks` })
  await expect(verifier(tokens.id_token)).rejects.toMatchObject({ code: 'AUTHENTICATION_TOKEN_ERROR' })
  expect((await other.begin(browser, { id_token_hint: accessToken })).error).toBe('invalid_request')
  for (const path of ['/oidc/userinfo', '/auth/session'])
    expect((await server.visitor(bearer(accessToken)).get(path)).status).toBe(401)
  const careless = await startApp({ url: join(server.cwd, 'data/walletgate.db'), tokenAudiences: [other.id] })
  expect((await (await careless.member()).post('/auth/token', { audience: other.id })).text).toContain(
    "an OIDC app's id",
  )
})

it('takes a hand-off, but no API token or admin key, and none of its own tokens is a session', async () => {
  const browser = await handOff(server.visitor, newWallet())
  const tokens = await other.logIn(browser)
  for (const token of [tokens.access_token, tokens.id_token, tokens.refresh_token])
    expect((await server.visitor(bearer(token)).get('/auth/session')).status).toBe(401)
  const kids = (await browser.get('/.well-known/jwks.json')).body.keys.map(({ kid }) => kid)
  expect(kids).not.toContain(decodeProtectedHeader(tokens.id_token).kid)

  const { token } = (await (await signedIn()).post('/auth/sessions', { name: 'CI' })).body
  const { key } = JSON.parse((await server.command('admin-keys', 'create', 'CI', '--json')).stdout)
  for (const secret of [token, key]) {
    for (const headers of [bearer(secret), { cookie: `walletgate.session=${secret}` }])
      expect((await other.begin(server.visitor(headers), { prompt: 'none' })).error).toBe('login_required')
    expect((await server.visitor(bearer(secret)).get('/oidc/userinfo')).status).toBe(401)
  }
})

it("signs out at once for this session's ID token, and otherwise asks", async () => {
  const browser = await signedIn()
  const [own, foreign] = [await app.logIn(browser), await app.logIn(await signedIn(browser.wallet))]
  const logOut = (params) =>
    follow(
      server,
      browser,
      openid.buildEndSessionUrl(app.config, { post_logout_redirect_uri: BYE, state: 'z', ...params }),
    )
  for (const params of [{}, { id_token_hint: foreign.id_token }, { id_token_hint: `${own.id_token}AA` }])
    expect((await logOut(params)).screen).toEqual({ step: 'logout', destination: `${BYE}?state=z` })
  expect((await app.probe(browser, own)).refresh).toBe('works')
  expect((await logOut({ id_token_hint: own.id_token })).url.href).toBe(`${BYE}?state=z`)
  expect((await app.probe(browser, own)).refresh).toBe('invalid_grant')
})

it('ends the login that a hint names where no cookie comes with it, and no other', async () => {
  const browser = await signedIn()
  const [tokens, kept] = [await app.logIn(browser), await other.logIn(browser)]
  const logOut = (by) =>
    follow(server, server.visitor(), openid.buildEndSessionUrl(by.config, { id_token_hint: tokens.id_token }))
  await logOut(other)
  expect((await app.probe(browser, tokens)).refresh).toBe('works')
  await logOut(app)
  expect(await app.probe(browser, tokens)).toMatchObject({ refresh: 'invalid_grant', userinfo: 401, silent: 'works' })
  expect((await other.probe(browser, kept)).refresh).toBe('works')
})

it('names a URI that is not registered, signs out all the same, and takes it once the client is edited', async () => {
  const [wiki, browser] = [await addApp(server, ['--skip-consent']), await signedIn()]
  const uri = 'https://new.example/cb'
  const unregistered = { uri, app: { id: wiki.id, name: 'Wiki' } }
  const tokens = await wiki.logIn(browser)
  const logOut = (hint) =>
    follow(server, browser, openid.buildEndSessionUrl(wiki.config, { post_logout_redirect_uri: uri, ...hint }))
  expect((await wiki.begin(browser, { redirect_uri: uri })).screen).toMatchObject({ step: 'error', unregistered })
  expect((await logOut({ id_token_hint: tokens.id_token })).screen).toEqual({ step: 'logout', unregistered })
  expect((await wiki.probe(browser, tokens)).refresh).toBe('invalid_grant')

  const underWay = await wiki.begin(browser)
  await server.command('clients', 'edit', wiki.id, '--redirect-uri', uri, '--post-logout-uri', uri)
  expect((await logOut()).url.href).toBe(uri)
  await browser.signIn(browser.wallet)
  expect((await wiki.logIn(browser, { redirect_uri: uri })).claims().aud).toBe(wiki.id)
  expect((await underWay.reload()).status).toBe(400)
  const resumed = await follow(server, browser, underWay.url.href.replace('interaction', 'authorize'))
  expect(resumed.screen.unregistered.uri).toBe(CALLBACK)
})

it('edits only what the flags name, and clears a field with its --no- flag', async () => {
  const flags = ['--role', 'a', '--skip-consent', '--post-logout-uri', BYE, '--backchannel-logout-uri', server.url]
  const { id } = await addApp(server, flags)
  const edit = async (...flags) => JSON.parse((await server.command('clients', 'edit', id, '--json', ...flags)).stdout)
  const kept = { id, name: 'Docs', redirectUris: [CALLBACK], isPublic: false }
  expect(await edit('--name', 'Docs')).toMatchObject({ ...kept, role: 'a', skipsConsent: true, postLogoutUris: [BYE] })
  expect(
    await edit('--no-role', '--no-skip-consent', '--no-post-logout-uri', '--no-backchannel-logout-uri'),
  ).toMatchObject({
    ...kept,
    role: null,
    skipsConsent: false,
    postLogoutUris: [],
    backchannelLogoutUri: null,
  })
  for (const bad of [[], ['--role', '']]) expect((await server.command('clients', 'edit', id, ...bad)).status).toBe(1)
})

it('has doctor warn of the made-up emails, and say which claim to show', async () => {
  expect((await server.command('doctor')).stdout).toMatch(
    /warning .*@wallet\.invalid.*OIDC_EMAIL_DOMAIN.*\n.*claim "name"/,
  )
})

it.each([
  ['javascript:alert(1)', '--public'],
  ['data:/x', '--public'],
  ['https:/app.example/cb'],
  ['https://*.app.example/cb'],
  ['app.example/cb'],
  ['localhost:3000/cb', '--public'],
  [CALLBACK, '--role', 'a', '--role', 'b'],
  [CALLBACK, '--backchannel-logout-uri', 'file:///etc'],
])('refuses to add a client with %s %s', async (...flags) => {
  expect(await server.command('clients', 'add', 'Bad', '--redirect-uri', ...flags)).toMatchObject({
    status: 1,
    stdout: '',
  })
})

it('replaces a secret, removes a client, and all along logs only JSON', async () => {
  const [doomed, browser] = [await addApp(server, ['--skip-consent']), await signedIn()]
  const tokens = await doomed.logIn(browser)
  const { secret } = JSON.parse((await server.command('clients', 'rotate-secret', doomed.id, '--json')).stdout)
  const refresh = async (client_secret) => {
    const form = new URLSearchParams({
      grant_type: 'refresh_token',
      refresh_token: tokens.refresh_token,
      client_id: doomed.id,
      client_secret,
    })
    return (await server.visitor().post('/oidc/token', String(form), FORM)).status
  }
  expect([await refresh(doomed.secret), await refresh(secret)]).toEqual([401, 200])
  expect((await server.command('clients', 'remove', 'Wiki')).stderr).toContain('Several')
  await server.command('clients', 'remove', doomed.id)
  expect((await server.visitor(bearer(tokens.access_token)).get('/oidc/userinfo')).status).toBe(401)
  expect([server.output.stderr, server.output.stdout.match(/^[^{\n].*|.*"level":"error".*/gm)]).toEqual(['', null])
})

it('takes its URLs and cookies from its settings, under a prefix, and applies the rate limit', async () => {
  const env = {
    API_ORIGIN: 'https://auth.example',
    AUTH_PATH_PREFIX: '/id',
    OIDC_EMAIL_DOMAIN: 'users.example',
    RATE_LIMIT: '8/1h',
  }
  const hosted = await startServer({
    ...env,
    HOST: '127.0.0.1',
    DATABASE_URL: 'a.db',
    JWT_SECRET: SECRET,
    AUTH_SIGNUP_ENABLED: '1',
  })
  const headers = { host: 'other.example', 'x-forwarded-host': 'other.example', 'x-forwarded-proto': 'http' }
  const path = 'http://other.example/id/.well-known/openid-configuration'
  const discovered = await json(
    await new Promise((resolve) => get({ host: '127.0.0.1', port: hosted.port, path, headers }, resolve)),
  )
  expect(
    JSON.stringify(discovered)
      .match(/https?:[^"]*/g)
      .filter((url) => !url.startsWith('https://auth.example/id')),
  ).toEqual([])

  const wiki = await addApp(hosted, [], { prefix: '/id' })
  const [plain, url] = [
    hosted.visitor(),
    openid.buildAuthorizationUrl(wiki.config, { scope: 'openid', redirect_uri: CALLBACK }),
  ]
  for (const cookie of (await plain.get(url.pathname + url.search)).headers.getSetCookie())
    expect(cookie).toMatch(/path=\/id\/oidc\/.*secure/)
  const wallet = newWallet()
  const { message } = (await plain.post('/id/auth/challenge', { address: wallet.address })).body
  await plain.post('/id/auth/verify', { message, signature: await wallet.sign(message) })
  const tokens = await wiki.logIn(plain)
  expect(tokens.claims().email).toMatch(/@users\.example$/)
  for (let turn = 0; turn < 7; turn++) await openid.refreshTokenGrant(wiki.config, tokens.refresh_token)
  await expect(openid.refreshTokenGrant(wiki.config, tokens.refresh_token)).rejects.toMatchObject({ status: 429 })

  await openid.tokenRevocation(wiki.config, tokens.refresh_token)
  for (let turn = 0; turn < 10; turn++) {
    for (const dead of [tokens.refresh_token, 'unknown'])
      await expect(openid.refreshTokenGrant(wiki.config, dead)).rejects.toMatchObject({ error: 'invalid_grant' })
    expect((await plain.get('/id/oidc/userinfo', bearer(tokens.access_token))).status).toBe(401)
  }
  // So far there has been the first authorization, and a whole login, which counts three times.
  for (let turn = 0; turn < 3; turn++) expect((await wiki.begin(plain)).url.searchParams.has('code')).toBe(true)
  const guess = () => plain.post('/id/oidc/token', `client_id=${wiki.id}&client_secret=wrong`, FORM)
  expect([(await guess()).status, (await guess()).status, (await wiki.begin(plain)).status]).toEqual([401, 429, 429])
})

it('lets 150 people at one address log in within a minute, as it is set up by default', async () => {
  const plain = await startServer()
  const wiki = await addApp(plain)
  async function logIn() {
    const browser = plain.visitor()
    const stop = await wiki.begin(browser)
    const { user } = (await browser.signIn(newWallet())).body
    return (await stop.answer({ userId: user.id })).url.searchParams.has('code')
  }
  expect(await Promise.all(Array.from({ length: 150 }, logIn))).not.toContain(false)
})

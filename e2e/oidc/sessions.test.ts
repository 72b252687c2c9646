// Our session stays the only truth: on both stores, across replicas, and whatever ends it.
import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { createLocalJWKSet, decodeProtectedHeader, jwtVerify } from 'jose'
import * as openid from 'openid-client'
import { beforeAll, describe, expect, it } from 'vitest'
import { SECRET } from '../support/app.ts'
import { httpError, startChain, startRelay } from '../support/chain.ts'
import { tempFolder } from '../support/needs.ts'
import { addApp, follow } from '../support/oidc.ts'
import { startReceiver } from '../support/receiver.ts'
import { deploySafes } from '../support/safe.ts'
import { startServer } from '../support/server.ts'
import { dump, runSql, stores } from '../support/stores.ts'
import { deployTokens } from '../support/tokens.ts'
import { newWallet } from '../support/wallet.ts'

const WORKS = { refresh: 'works', userinfo: 'works', introspection: true, silent: 'works' }
const ENDED = { refresh: 'invalid_grant', userinfo: 401, introspection: false, silent: 'login_required' }
const chain = await startChain(1)
const [relay, newSafe, { pass }] = [await startRelay(chain.url), await deploySafes(chain), await deployTokens(chain)]

describe.each(stores())('on $name', (kind) => {
  let [server, replica, app, receiver, env] = []
  beforeAll(async () => {
    const roles = join(tempFolder(), 'roles.json')
    writeFileSync(roles, JSON.stringify({ roles: { holder: { token: `eip155:1/erc721:${pass.address}` } } }))
    env = { DATABASE_URL: await kind.create(), JWT_SECRET: SECRET, API_ORIGIN: 'http://localhost', RATE_LIMIT: 'off' }
    Object.assign(env, { RPC_URL_1: relay.url, RECHECK_PERIOD: '0', ACCESS_RULES: roles })
    ;[server, replica, receiver] = await Promise.all([startServer(env), startServer(env), startReceiver()])
    app = await addApp(server, ['--skip-consent', '--backchannel-logout-uri', receiver.url])
  })

  async function logIn(signer = newWallet(), to = app) {
    const browser = server.visitor()
    const identity = (await browser.signIn(signer)).body
    return { browser, signer, ...identity, tokens: await to.logIn(browser) }
  }

  async function expectLogout({ tokens }) {
    const { sub, sid } = tokens.claims()
    const keys = createLocalJWKSet((await server.visitor().get('/oidc/jwks')).body)
    const options = { issuer: server.origin, audience: app.id, typ: 'logout+jwt' }
    const read = async ({ body }) =>
      (await jwtVerify(new URLSearchParams(body).get('logout_token'), keys, options)).payload
    await expect
      .poll(async () => (await Promise.all(receiver.accepted.map(read))).filter((claims) => claims.sid === sid))
      .toMatchObject([{ sub, events: { 'http://schemas.openid.net/event/backchannel-logout': {} } }])
  }

  it.each(
    Object.entries({
      'signing out': ({ browser }) => browser.delete('/auth/session'),
      'a ban': ({ signer }) => server.command('users', 'disable', signer.address),
      erasure: ({ signer }) => server.command('users', 'delete', signer.address, '--erase'),
    }),
  )('%s stops everything at once, and sends a logout', async (_, end) => {
    const login = await logIn()
    expect(await app.probe(login.browser, login.tokens)).toEqual(WORKS)
    await end(login)
    expect(await app.probe(login.browser, login.tokens)).toEqual(ENDED)
    await expectLogout(login)
  })

  it("a Safe's change of owners does too, and an outage ends nothing", async () => {
    const owner = newWallet()
    const safe = await newSafe([owner])
    await safe.deploy()
    const login = await logIn(safe.signedBy([owner]))
    await runSql(env.DATABASE_URL, 'update walletgate_proofs set "checkedAt" = 0')
    relay.fault = httpError(500)
    expect(await app.probe(login.browser, login.tokens)).toEqual({
      refresh: 503,
      userinfo: 503,
      introspection: 503,
      silent: 503,
    })
    relay.fault = undefined
    expect(await app.probe(login.browser, login.tokens)).toEqual(WORKS)
    await safe.send(await safe.replacement([owner], newWallet()))
    expect(await app.probe(login.browser, login.tokens)).toEqual(ENDED)
    await expectLogout(login)
  })

  it("the loss of an app's role stops that app alone", async () => {
    const [gated, wallet] = [await addApp(server, ['--role', 'holder']), newWallet()]
    const id = BigInt(wallet.address)
    await chain.mined(pass.write.mint([wallet.address, id]))
    const { browser, tokens } = await logIn(wallet, gated)
    const open = await app.logIn(browser)
    await chain.mined(pass.write.burn([id]))
    expect(await gated.probe(browser, tokens)).toEqual({ ...ENDED, silent: 'access_denied' })
    expect((await gated.begin(browser)).screen).toMatchObject({
      step: 'access',
      message: expect.stringContaining('"holder"'),
    })
    expect(await app.probe(browser, open)).toEqual(WORKS)
  })

  it("a user ends an app's access, and its logout waits out a failure and no other receiver", async () => {
    const stuck = Object.assign(await startReceiver(), { answer: 'hang' })
    const slow = await addApp(server, ['--backchannel-logout-uri', stuck.url])
    const login = await logIn()
    await slow.logIn(login.browser)
    expect((await login.browser.get('/auth/apps')).body.apps.map(({ id }) => id)).toEqual([app.id, slow.id])
    await login.browser.delete(`/auth/apps/${slow.id}`)
    await expect.poll(() => stuck.requests.length).toBe(1)
    const heard = receiver.requests.length
    receiver.answer = 503
    await login.browser.delete(`/auth/apps/${app.id}`)
    await expect.poll(() => receiver.requests.length).toBeGreaterThan(heard)
    receiver.answer = 200
    await expectLogout(login)
    expect(await app.probe(login.browser, login.tokens)).toEqual({ ...ENDED, silent: 'works' })
    expect((await slow.begin(login.browser)).screen.step).toBe('consent')
    await server.command('clients', 'remove', slow.id)
  })

  it('a session that expires sends its logout', async () => {
    const brief = await startServer({ ...env, JWT_EXPIRATION_PERIOD: '3s', CHALLENGE_PERIOD: '3s' })
    const browser = brief.visitor()
    await browser.signIn(newWallet())
    await expectLogout({ tokens: await app.logIn(browser) })
    await brief.stop()
  })

  it('a code, and a rotating refresh token, each have one winner on two replicas', async () => {
    const native = await addApp(server, ['--public', '--skip-consent'])
    const configs = [native.config, await native.connect(replica)]
    const race = async (request) => {
      const outcomes = await Promise.allSettled(Array.from({ length: 20 }, (_, index) => request(configs[index % 2])))
      return outcomes.map(({ reason }) => reason?.error ?? reason ?? 'won').sort()
    }
    const { browser, tokens } = await logIn(newWallet(), native)
    const oneWinner = [...Array(19).fill('invalid_grant'), 'won']
    expect(await race((await native.begin(browser)).redeem)).toEqual(oneWinner)
    expect(await race((config) => openid.refreshTokenGrant(config, tokens.refresh_token))).toEqual(oneWinner)
  })

  it('a dump holds no token, code, secret or hint', async () => {
    const { browser, tokens } = await logIn()
    const code = (await app.begin(browser)).url.searchParams.get('code')
    const pending = await app.begin(browser, { prompt: 'login', id_token_hint: tokens.id_token })
    const secrets = [
      code,
      tokens.access_token,
      tokens.refresh_token,
      tokens.id_token,
      app.secret,
      pending.url.pathname.split('/').pop(),
      '"d\\":',
    ]
    const text = await dump(env.DATABASE_URL)
    expect(secrets.filter((secret) => text.includes(secret))).toEqual([])
  })

  it('keys rotate under a client with a warm cache, and an old ID token still serves as a hint', async () => {
    const kidOf = ({ id_token }) => decodeProtectedHeader(id_token).kid
    const { browser, tokens } = await logIn()
    await server.command('keys', 'rotate')
    expect(kidOf(await app.logIn(browser))).toBe(kidOf(tokens))
    const warm = await app.connect(replica)
    await (await app.begin(browser)).redeem(warm)
    await runSql(env.DATABASE_URL, 'update walletgate_keys set "retiredAt" = "retiredAt" - 3600000')
    expect(kidOf(await (await app.begin(browser)).redeem(warm))).not.toBe(kidOf(tokens))
    const logOut = () => follow(server, browser, openid.buildEndSessionUrl(warm, { id_token_hint: tokens.id_token }))
    expect((await logOut()).screen.step).toBe('logout')
    await server.command('keys', 'rotate', '--revoke')
    expect((await logOut()).screen.step).toBe('error')
  })
})

// Our session stays the only truth: on both stores, across replicas, and whatever ends it.
import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { createLocalJWKSet, decodeProtectedHeader, jwtVerify } from 'jose'
import * as openid from 'openid-client'
import { beforeAll, describe, expect, it } from 'vitest'
import { SECRET, startApp } from '../support/app.ts'
import { httpError, startChain, startRelay } from '../support/chain.ts'
import { tempFolder } from '../support/needs.ts'
import { addApp, follow } from '../support/oidc.ts'
import { startReceiver } from '../support/receiver.ts'
import { deploySafes } from '../support/safe.ts'
import { startServer } from '../support/server.ts'
import { dump, runSql, stores } from '../support/stores.ts'
import { deployTokens } from '../support/tokens.ts'
import { link } from '../support/visitor.ts'
import { newWallet } from '../support/wallet.ts'

const WORKS = { refresh: 'works', userinfo: 'works', introspection: true, silent: 'works' }
const ENDED = { refresh: 'invalid_grant', userinfo: 401, introspection: false, silent: 'login_required' }
const kidOf = ({ id_token }) => decodeProtectedHeader(id_token).kid
const chain = await startChain(1)
const [relay, newSafe, { pass }] = [await startRelay(chain.url), await deploySafes(chain), await deployTokens(chain)]
const roles = { holder: { token: `eip155:1/erc721:${pass.address}` } }

describe.each(stores())('on $name', (kind) => {
  let [server, replica, app, receiver, env] = []
  beforeAll(async () => {
    const file = join(tempFolder(), 'roles.json')
    writeFileSync(file, JSON.stringify({ roles }))
    env = { DATABASE_URL: await kind.create(), JWT_SECRET: SECRET, API_ORIGIN: 'http://localhost', RATE_LIMIT: 'off' }
    Object.assign(env, { RPC_URL_1: relay.url, RECHECK_PERIOD: '0', ACCESS_RULES: file })
    ;[server, replica, receiver] = await Promise.all([startServer(env), startServer(env), startReceiver()])
    app = await addApp(server, ['--skip-consent', '--backchannel-logout-uri', receiver.url])
  })

  async function logIn(signer = newWallet(), to = app) {
    const browser = server.visitor()
    const identity = (await browser.signIn(signer)).body
    return { browser, signer, ...identity, tokens: await to.logIn(browser) }
  }

  async function expectLogout({ tokens }) {
    const { sub, sid, aud } = tokens.claims()
    const keys = createLocalJWKSet((await server.visitor().get('/oidc/jwks')).body)
    const options = { issuer: server.origin, typ: 'logout+jwt' }
    const read = async ({ body }) =>
      (await jwtVerify(new URLSearchParams(body).get('logout_token'), keys, options)).payload
    await expect
      .poll(async () => (await Promise.all(receiver.accepted.map(read))).filter((claims) => claims.sid === sid))
      .toMatchObject([{ sub, aud, events: { 'http://schemas.openid.net/event/backchannel-logout': {} } }])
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
    await server.command('clients', 'edit', slow.id, '--no-backchannel-logout-uri')
  })

  it('a logout that its app answers with 400 is not repeated', async () => {
    const refusing = Object.assign(await startReceiver(), { answer: 400 })
    const strict = await addApp(server, ['--backchannel-logout-uri', refusing.url])
    await (await logIn(newWallet(), strict)).browser.delete(`/auth/apps/${strict.id}`)
    const outcome = `select tries, "dueAt", "lastError" from walletgate_outbox where receiver = '${strict.id}'`
    await expect
      .poll(() => runSql(env.DATABASE_URL, outcome))
      .toEqual([{ tries: 1, dueAt: null, lastError: 'answered 400' }])
  })

  /** An engine on the same database, whose first request clears out what has expired. */
  async function sweep() {
    const { visitor, auth } = await startApp({ url: env.DATABASE_URL }, kind)
    await visitor().post('/auth/nonce')
    await auth.close()
  }

  it('a session that expires sends its logout', async () => {
    const login = await logIn()
    const age = `set "expiresAt" = "expiresAt" - ${7 * 86_400_000} where "userId" = '${login.user.id}'`
    for (const table of ['sessions', 'logins']) await runSql(env.DATABASE_URL, `update walletgate_${table} ${age}`)
    await sweep()
    await expectLogout(login)
  })

  it('a login passes to the next sign-in in its browser, and ends with that', async () => {
    const login = await logIn()
    await login.browser.signIn(login.signer)
    expect(await app.probe(login.browser, login.tokens)).toEqual(WORKS)
    await login.browser.delete('/auth/session')
    expect(await app.probe(login.browser, login.tokens)).toEqual(ENDED)
    await expectLogout(login)
    const id_token_hint = new URLSearchParams(receiver.accepted.at(-1).body).get('logout_token')
    expect((await app.begin(login.browser, { id_token_hint })).error).toBe('invalid_request')
  })

  it('a removed app is sent every logout, even after a failure, and is then forgotten', async () => {
    const doomed = await addApp(server, ['--backchannel-logout-uri', receiver.url])
    const [gone, login] = [await logIn(newWallet(), doomed), await logIn(newWallet(), doomed)]
    const countRows = async () =>
      (await runSql(env.DATABASE_URL, `select id from walletgate_clients where id = '${doomed.id}'`)).length
    receiver.answer = 503
    await gone.browser.delete('/auth/session')
    await server.command('clients', 'remove', doomed.id)
    expect((await login.browser.get('/auth/apps')).body.apps).toEqual([])
    expect((await doomed.probe(login.browser, login.tokens)).userinfo).toBe(401)
    await sweep()
    expect(await countRows()).toBe(1)
    receiver.answer = 200
    await runSql(
      env.DATABASE_URL,
      'update walletgate_outbox set "dueAt" = 0 where "lastError" is not null and "dueAt" > 0',
    )
    await expect.poll(() => sweep().then(countRows), { interval: 500 }).toBe(0)
    for (const each of [gone, login]) await expectLogout(each)
  })

  it('giving an app a role logs out those who lack it, and nobody else', async () => {
    const [admin, holder, guest] = [newWallet(), newWallet(), newWallet()]
    const { auth, member } = await startApp(
      { url: env.DATABASE_URL, adminAccounts: [admin.address], rpc: { 1: chain.url }, accessRules: { roles } },
      kind,
    )
    const wiki = await addApp(server, ['--backchannel-logout-uri', receiver.url])
    await chain.mined(pass.write.mint([holder.address, BigInt(holder.address)]))
    await auth.admin.grantRole(guest.address, 'holder')
    const [stranger, ...members] = await Promise.all([newWallet(), holder, guest].map((each) => logIn(each, wiki)))
    const { send } = await member(admin)
    const edit = (body) => send('PATCH', `/auth/admin/clients/${wiki.id}`, body)
    for (const bad of [{}, { isPublic: true }, { name: null }, { role: 'holder', redirectUris: ['nonsense'] }])
      expect((await edit(bad)).code).toBe('BAD_REQUEST')
    expect((await edit({ role: 'holder' })).body.client).toMatchObject({ id: wiki.id, name: 'Wiki', role: 'holder' })
    await expectLogout(stranger)
    for (const { browser, tokens } of members) expect(await wiki.probe(browser, tokens)).toEqual(WORKS)
    expect((await send('GET', '/auth/admin/audit?event=client_changed&order=newest')).body.entries[0]).toMatchObject({
      actor: admin.account,
      detail: wiki.id,
    })
  })

  it('an outage never takes a role out of the groups, and spends no token', async () => {
    const [native, wallet] = [await addApp(server, ['--public', '--skip-consent']), newWallet()]
    await chain.mined(pass.write.mint([wallet.address, BigInt(wallet.address)]))
    const { browser, tokens } = await logIn(wallet, native)
    const [plain, stop] = [await native.logIn(browser, { scope: 'openid' }), await native.begin(browser)]
    relay.fault = httpError(500)
    try {
      // What the chain last said is of no use for another set of wallets.
      await link(browser, newWallet())
      const unavailable = { cause: { status: 503 } }
      await expect(openid.refreshTokenGrant(native.config, tokens.refresh_token)).rejects.toMatchObject(unavailable)
      await expect(stop.redeem()).rejects.toMatchObject(unavailable)
      await expect(
        openid.fetchUserInfo(native.config, tokens.access_token, openid.skipSubjectCheck),
      ).rejects.toMatchObject(unavailable)
      expect((await native.begin(browser)).status).toBe(503)
      await openid.refreshTokenGrant(native.config, plain.refresh_token)
    } finally {
      relay.fault = undefined
    }
    for (const fresh of [await stop.redeem(), await openid.refreshTokenGrant(native.config, tokens.refresh_token)])
      expect(fresh.claims().groups).toEqual(['holder'])
  })

  it('a code has one winner on two replicas, and a spent refresh token lasts for ten seconds', async () => {
    const native = await addApp(server, ['--public', '--skip-consent'])
    const configs = [native.config, await native.connect(replica)]
    const race = async (count, request) => {
      const outcomes = await Promise.allSettled(
        Array.from({ length: count }, (_, index) => request(configs[index % 2])),
      )
      return outcomes.map(({ reason }) => reason?.error ?? reason ?? 'won').sort()
    }
    const { browser, tokens } = await logIn(newWallet(), native)
    expect(await race(20, (await native.begin(browser)).redeem)).toEqual([...Array(19).fill('invalid_grant'), 'won'])
    const refresh = (config) => openid.refreshTokenGrant(config, tokens.refresh_token)
    const [, next] = await Promise.all(configs.map(refresh))
    await openid.fetchUserInfo(native.config, next.access_token, openid.skipSubjectCheck)
    await runSql(env.DATABASE_URL, 'update walletgate_artifacts set "consumedAt" = "consumedAt" - 10000')
    expect(await race(1, refresh)).toEqual(['invalid_grant'])
    expect(await native.probe(browser, next)).toEqual({ ...ENDED, silent: 'works' })
  })

  it('replicas with different secrets publish the same keys, and share hints and logins', async () => {
    const { browser, tokens } = await logIn()
    const changed = await startServer({ ...env, JWT_SECRET: `${SECRET}, changed` })
    const keysOf = async (each) => (await each.visitor().get('/oidc/jwks')).body.keys
    const before = await keysOf(server)
    expect(await keysOf(changed)).toEqual(before)
    const fresh = await (await app.begin(browser)).redeem(await app.connect(changed))
    expect(await keysOf(changed)).toEqual(await keysOf(server))
    expect(await keysOf(changed)).toEqual([expect.objectContaining({ kid: kidOf(fresh) }), ...before])
    expect((await app.begin(browser, { prompt: 'none', id_token_hint: fresh.id_token })).error).toBeNull()
    const [newcomer, elsewhere] = [server.visitor(), changed.visitor()]
    const { url } = await app.begin(newcomer)
    await newcomer.signIn(newWallet())
    for (const cookie of newcomer.jar) elsewhere.jar.set(...cookie)
    expect((await follow(changed, elsewhere, url)).url.searchParams.has('code')).toBe(true)
    await changed.visitor().get(`/oidc/logout?id_token_hint=${tokens.id_token}`)
    await expectLogout({ tokens })
    await changed.stop()
  })

  it('a dump holds no token, code, secret or hint', async () => {
    const { browser, tokens } = await logIn()
    const code = (await app.begin(browser)).url.searchParams.get('code')
    await app.begin(browser, { prompt: 'login', id_token_hint: tokens.id_token })
    const secrets = [
      code,
      tokens.access_token,
      tokens.refresh_token,
      tokens.id_token,
      app.secret,
      browser.jar.get('walletgate.interaction'),
      '"d\\":',
    ]
    const text = await dump(env.DATABASE_URL)
    expect(secrets.filter((secret) => text.includes(secret))).toEqual([])
  })

  it('keys rotate under a client with a warm cache, and an old ID token still serves as a hint', async () => {
    const [{ browser, tokens }, other] = [await logIn(), await logIn()]
    await server.command('keys', 'rotate')
    expect(kidOf(await app.logIn(browser))).toBe(kidOf(tokens))
    const warm = await app.connect(replica)
    await (await app.begin(browser)).redeem(warm)
    await runSql(env.DATABASE_URL, 'update walletgate_keys set "retiredAt" = "retiredAt" - 3600000')
    expect(kidOf(await (await app.begin(browser)).redeem(warm))).not.toBe(kidOf(tokens))
    const logOut = () => follow(server, browser, openid.buildEndSessionUrl(warm, { id_token_hint: tokens.id_token }))
    await logOut()
    expect(await app.probe(browser, tokens)).toEqual(ENDED)
    await server.command('keys', 'rotate', '--revoke')
    expect((await app.begin(other.browser, { id_token_hint: other.tokens.id_token })).error).toBe('invalid_request')
  })
})

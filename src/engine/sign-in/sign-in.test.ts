import { detectSIWE, isValidSIWEOrigin } from '@metamask/controller-utils'
import { jwtVerify } from 'jose'
import { beforeAll, describe, expect, it, vi } from 'vitest'
import { SECRET, startApp } from '../../../e2e/support/app.ts'
import { stores } from '../../../e2e/support/stores.ts'
import { bearer, collect, SOLVE } from '../../../e2e/support/visitor.ts'
import { messageFor, newWallet, signatureForms } from '../../../e2e/support/wallet.ts'
import { httpContextOf } from '../../http/create-auth.ts'

const OTHER_ORIGINS = ['http://localhost:4000', 'http://[::1]:4000', 'https://shop.xn--p1ai', 'http://intranet']

describe.each(stores())('signing in on $name', (kind) => {
  let app
  beforeAll(async () => {
    app = await startApp({ origins: ['https://app.example', ...OTHER_ORIGINS] }, kind)
  })

  it('keeps the token in a cookie that scripts cannot read', async () => {
    const wallet = newWallet()
    const browser = app.visitor({ origin: 'https://app.example' })
    const { body, headers } = await browser.signIn(wallet, { chainId: 8453 })
    expect(Object.keys(body)).toEqual(['user', 'session'])
    expect(body.user.accounts).toEqual([{ account: wallet.account, address: wallet.address }])
    expect(body.session).toMatchObject({ userId: body.user.id, account: wallet.account, chainId: 8453, method: 'key' })
    expect(headers.get('set-cookie')).toMatch(
      /^__Host-walletgate\.session=.+; Max-Age=604800; Path=\/; HttpOnly; SameSite=Lax; Secure$/,
    )
    expect((await browser.get('/auth/session')).body).toEqual(body)
  })

  it('gives a standard JWT and no cookie in bearer mode', async () => {
    const client = app.visitor()
    const { token, user, session } = (await client.signIn(newWallet(), { mode: 'bearer' })).body
    expect(client.jar.size).toBe(0)
    const { payload } = await jwtVerify(token, new TextEncoder().encode(SECRET), { algorithms: ['HS256'] })
    expect(payload).toEqual({
      sessionId: session.id,
      sub: user.id,
      iat: payload.exp - 604_800,
      exp: payload.exp,
      jti: expect.stringMatching(/^\w{32}$/),
    })
  })

  it('finds one user whatever the case of the address or the chain', async () => {
    const wallet = newWallet()
    const first = await app.member(wallet)
    const second = await app.member({ ...wallet, address: wallet.address.toLowerCase() }, { chainId: 2 ** 40 })
    expect(second.user).toEqual(first.user)
    expect((await second.get('/auth/session')).body.session).toMatchObject({
      address: wallet.address,
      chainId: 2 ** 40,
    })
  })

  it.each([
    ['its own scheme', /^/, 'https://', undefined],
    ['its default port', 'app.example w', 'App.Example:443 w', undefined],
    ['no statement', 'Log in to the demo.\n', '', undefined],
    ['a clock an hour ahead', /At: .*/, `At: ${new Date(Date.now() + 3.6e6).toISOString()}`, undefined],
    ['a clock an hour behind', /At: .*/, `At: ${new Date(Date.now() - 3.6e6).toISOString()}`, undefined],
    ['another scheme', /^/, 'http://', 'SCHEME_MISMATCH'],
    ['another domain', /app\.example/g, 'other.example', 'DOMAIN_MISMATCH'],
    ['another port', 'app.example w', 'app.example:8443 w', 'DOMAIN_MISMATCH'],
    ['a user in the domain', 'app.example w', 'me@app.example w', 'DOMAIN_MISMATCH'],
    ['a look-alike URI', 'example/login', 'example.other.example/', 'URI_MISMATCH'],
    ['a URI with our host as its user', 'example/login', 'example@other.example/', 'URI_MISMATCH'],
    ["another allowed origin's URI", 'https://app.example/login', 'http://intranet', 'URI_MISMATCH'],
    ['chain 0', 'ID: 1', 'ID: 0', 'UNSUPPORTED_CHAIN'],
    ['a past expiry', /$/, '\nExpiration Time: 2020-01-01T00:00:00Z', 'EXPIRED_MESSAGE'],
    ['a vague expiry', /$/, '\nExpiration Time: soon', 'INVALID_TIME_FORMAT'],
    ['a later start', /$/, '\nNot Before: 2999-01-01T00:00:00Z', 'NOT_YET_VALID_MESSAGE'],
    ['a final newline', /$/, '\n', 'UNABLE_TO_PARSE'],
    ['a nonce that was never issued', /Nonce: .*/, 'Nonce: neverissued', 'NONCE_MISMATCH'],
  ])('judges a message with %s', async (_, from, to, code) => {
    const reply = await app
      .visitor({ host: 'other.example' })
      .signIn(newWallet(), { edit: (text) => text.replace(from, to) })
    expect([reply.code, reply.status === 200]).toEqual([code, code === undefined])
  })

  it.each(OTHER_ORIGINS)('signs in from %s, and only with its own message', async (origin) => {
    const edit = (text) => text.replace('https://app.example', origin).replace('app.example', new URL(origin).host)
    expect((await app.visitor({ origin }).signIn(newWallet(), { edit })).status).toBe(200)
    expect((await app.visitor({ origin }).signIn(newWallet())).code).toBe('DOMAIN_MISMATCH')
  })

  it.each([undefined, ...OTHER_ORIGINS])('writes a message that MetaMask recognises at %s', async (origin) => {
    const wallet = newWallet()
    const client = app.visitor(origin && { origin })
    const address = wallet.address.toLowerCase()
    const rest = (await client.post('/auth/challenge', { address })).body
    const graphql = (await client.graphql(`mutation { createChallenge(address: "${address}") { hex } }`)).body.data
    for (const { hex } of [rest, graphql.createChallenge]) {
      const siwe = detectSIWE({ data: hex })
      expect(siwe.isSIWEMessage).toBe(true)
      expect(isValidSIWEOrigin({ origin: origin ?? 'https://app.example', siwe })).toBe(true)
    }
    expect(rest.message).toContain(`Expiration Time: ${rest.expiresAt}`)
    expect(
      (await client.post('/auth/verify', { message: rest.message, signature: await wallet.sign(rest.message) })).status,
    ).toBe(200)
  })

  it('takes every form of signature, and none of them twice', async () => {
    for (const form of Object.keys(signatureForms(await newWallet().sign('')))) {
      const client = app.visitor()
      const { message, signature } = await client.prepare(newWallet())
      expect((await client.post('/auth/verify', { message, signature: signatureForms(signature)[form] })).status).toBe(
        200,
      )
      expect((await client.post('/auth/verify', { message, signature })).code).toBe('NONCE_MISMATCH')
    }
  })

  it('stops if any byte of the message is changed, and keeps the attempt', async () => {
    const client = app.visitor()
    const signed = await client.prepare(newWallet())
    const text = signed.message
    for (let i = 0; i < text.length; i++) {
      for (const bit of [1, 32]) {
        const message = text.slice(0, i) + String.fromCharCode(text.charCodeAt(i) ^ bit) + text.slice(i + 1)
        expect([400, 401]).toContain((await client.post('/auth/verify', { ...signed, message })).status)
      }
    }
    for (const signature of ['nonsense', '', '0x123', await newWallet().sign(text)]) {
      expect((await client.post('/auth/verify', { ...signed, signature })).code).toBe('INVALID_SIGNATURE')
    }
    expect((await client.post('/auth/verify', signed)).status).toBe(200)
  })

  it('lets exactly one of 50 concurrent redemptions win', async () => {
    const wallet = newWallet()
    const signed = await app.visitor().prepare(wallet, { mode: 'bearer' })
    const replies = await Promise.all(Array.from({ length: 50 }, () => app.visitor().post('/auth/verify', signed)))
    expect(replies.map(({ code }) => code ?? 'OK').sort()).toEqual([...Array(49).fill('NONCE_MISMATCH'), 'OK'])
    expect(await collect(app.auth.admin.listSessions({ user: wallet.address }))).toHaveLength(1)
  })

  it('makes one user of concurrent first sign-ins', async () => {
    const wallet = newWallet()
    const all = await Promise.all(Array.from({ length: 12 }, () => app.visitor().prepare(wallet, { mode: 'bearer' })))
    const results = await Promise.all(all.map((signed) => app.auth.verify(signed)))
    expect(new Set(results.map(({ user }) => user.id)).size).toBe(1)
  })

  it('binds an attempt to the client that asked', async () => {
    const [owner, thief] = [app.visitor(), app.visitor()]
    const signed = await owner.prepare(newWallet())
    expect((await thief.post('/auth/verify', signed)).body.error).toMatchObject({
      code: 'BINDING_MISSING',
      message: expect.stringContaining('cross-site'),
    })
    await thief.post('/auth/nonce')
    expect((await thief.post('/auth/verify', signed)).code).toBe('NONCE_MISMATCH')
    // A second tab's attempt leaves the first one's alone.
    await owner.post('/auth/nonce')
    expect((await owner.post('/auth/verify', signed)).status).toBe(200)
  })

  it('redeems each kind of attempt only at its own route', async () => {
    const wallet = newWallet()
    const client = app.visitor()
    const sign = async (issued) => ({ ...issued, signature: await wallet.sign(issued.message) })
    const byCookie = await sign((await client.post('/auth/challenge', wallet)).body)
    const byBearer = await sign((await client.post('/auth/challenge', { ...wallet, mode: 'bearer' })).body)
    const create = `mutation { createChallenge(address: "${wallet.address}") { nonce message secret } }`
    const byGraphql = await sign((await client.graphql(create)).body.data.createChallenge)
    const [[name, cookie]] = client.jar
    const replies = await Promise.all([
      client.post('/auth/verify', { ...byCookie, secret: cookie }),
      client.post('/auth/verify', { ...byBearer, secret: null }, { cookie: `${name}=${byBearer.secret}` }),
      client.post('/auth/verify', byGraphql),
      client.post('/auth/verify', { ...byGraphql, secret: null }, { cookie: `${name}=${byGraphql.secret}` }),
      client.graphql(SOLVE, byCookie),
      client.graphql(SOLVE, byBearer),
    ])
    expect(replies.map(({ code }) => code)).toEqual(Array(6).fill('NONCE_MISMATCH'))
  })

  it('holds a challenge to its text, and so to its address', async () => {
    const [asker, other, client] = [newWallet(), newWallet(), app.visitor()]
    const message = (await client.post('/auth/challenge', asker)).body.message.replace(asker.address, other.address)
    expect((await client.post('/auth/verify', { message, signature: await other.sign(message) })).code).toBe(
      'MESSAGE_MISMATCH',
    )
  })

  it('ends the previous session of the same cookie', async () => {
    const browser = app.visitor()
    await browser.signIn(newWallet())
    const token = browser.jar.get('__Host-walletgate.session')
    await browser.signIn(newWallet())
    expect((await app.visitor(bearer(token)).get('/auth/session')).code).toBe('SESSION_EXPIRED')
  })

  it('gives a key no longer than the challenge period, and sweeps what has expired', async () => {
    const own = await startApp({ challengePeriod: '2m' }, kind)
    const client = own.visitor()
    const [usual, lengthened] = [
      await client.prepare(newWallet()),
      await client.prepare(newWallet(), { expiresIn: 3600 }),
    ]
    own.advance(121)
    expect((await client.post('/auth/verify', usual)).code).toBe('NONCE_MISMATCH')
    expect((await client.post('/auth/verify', lengthened)).code).toBe('NONCE_MISMATCH')
    await client.post('/auth/nonce')
    const rowOf = ({ message }) => httpContextOf(own.auth).engine.store.findAttempt(/Nonce: (\w+)/.exec(message)[1])
    await expect.poll(() => rowOf(usual)).toBeUndefined()
    expect(await rowOf(lengthened)).toBeDefined()
  })

  it('with sign-up closed, lets in known accounts and admins only', async () => {
    const [known, admin, stranger] = [newWallet(), newWallet(), newWallet()]
    const own = await startApp(
      { signupEnabled: undefined, adminAccounts: [`eth:${admin.address.toLowerCase()}`] },
      kind,
    )
    const { id } = await own.auth.admin.addUser(known.address)
    expect((await own.member(known)).user.id).toBe(id)
    expect((await own.member(admin)).session.account).toBe(admin.account)
    const client = own.visitor()
    const signed = await client.prepare(stranger)
    expect(await client.post('/auth/verify', signed)).toMatchObject({ status: 403, code: 'SIGNUP_DISABLED' })
    expect((await client.solve(stranger)).code).toBe('SIGNUP_DISABLED')
    await own.auth.admin.addUser(stranger.address)
    expect((await client.post('/auth/verify', signed)).status).toBe(200)
  })

  it('lets authorize refuse with anything but true', async () => {
    const wallet = newWallet()
    const authorize = vi.fn().mockReturnValueOnce(false).mockReturnValueOnce(undefined).mockResolvedValue(true)
    const own = await startApp({ authorize }, kind)
    expect((await own.visitor().signIn(wallet)).code).toBe('ACCESS_DENIED')
    expect((await own.visitor().solve(wallet)).code).toBe('ACCESS_DENIED')
    expect(await collect(own.auth.admin.listUsers())).toEqual([])
    const { user } = await own.member(wallet)
    await own.member(wallet)
    expect(authorize.mock.calls.slice(2).flat()).toEqual([
      { account: wallet.account, user: null },
      { account: wallet.account, user },
    ])
  })

  it('can insist on its own text and its own chains', async () => {
    const own = await startApp({ clientMessagesEnabled: false, chains: [10, 1] }, kind)
    const [wallet, client] = [newWallet(), own.visitor()]
    expect((await client.post('/auth/nonce')).status).toBe(404)
    expect((await client.post('/auth/challenge', { ...wallet, chainId: 5 })).code).toBe('UNSUPPORTED_CHAIN')
    const { nonce, message } = (await client.post('/auth/challenge', wallet)).body
    expect(message).toContain('Chain ID: 10\n')
    const verify = async (text) => client.post('/auth/verify', { message: text, signature: await wallet.sign(text) })
    expect((await verify(messageFor(wallet.address, nonce, { chainId: 5 }))).code).toBe('UNSUPPORTED_CHAIN')
    expect((await verify(messageFor(wallet.address, nonce))).code).toBe('MESSAGE_MISMATCH')
    expect((await verify(message)).status).toBe(200)
  })
})

import { beforeAll, describe, expect, it } from 'vitest'
import { startApp } from '../../e2e/support/app.ts'
import { newWallet } from '../../e2e/support/wallet.ts'

let app
beforeAll(async () => {
  app = await startApp({ origins: ['https://app.example', 'https://www.app.example'] })
})

describe('another site', () => {
  const FOREIGN = [
    { origin: 'https://other.example' },
    { origin: 'null' },
    { 'sec-fetch-site': 'cross-site' },
    { 'sec-fetch-site': 'same-site' },
  ]

  it.each(FOREIGN)('cannot sign in, or act on a cookie, with %j', async (headers) => {
    const browser = app.visitor()
    const { session } = (await browser.signIn(newWallet())).body
    const replies = await Promise.all([
      browser.post('/auth/nonce', { mode: 'bearer' }, headers),
      browser.post('/auth/challenge', newWallet(), headers),
      browser.post('/auth/verify', await browser.prepare(newWallet()), headers),
      browser.post('/auth/verify', await browser.prepare(newWallet(), { mode: 'bearer' }), headers),
      app.visitor(headers).solve(newWallet()),
      browser.delete('/auth/session', headers),
      browser.delete('/auth/sessions', headers),
      browser.delete(`/auth/sessions/${session.id}`, headers),
      browser.post('/auth/sessions', { name: 'a' }, headers),
      browser.send('PATCH', '/auth/user', { name: 'a' }, headers),
      browser.graphql('mutation { signOut }', {}, headers),
      browser.graphql('mutation { createSession(session: {name: "a"}) { token } }', {}, headers),
    ])
    expect(replies.map(({ code }) => code)).toEqual(Array(12).fill('ORIGIN_FORBIDDEN'))

    const cookie = [...browser.jar].map((pair) => pair.join('=')).join('; ')
    const request = (method) => new Request('https://app.example/own', { method, headers: { cookie, ...headers } })
    expect(await app.auth.getSession(request('POST'))).toBeNull()
    await expect(app.auth.updateUser(request('GET'), { name: 'a' })).rejects.toMatchObject({ code: 'ORIGIN_FORBIDDEN' })
    expect((await app.auth.getSession(request('GET'))).session).toEqual(session)
  })

  it('gets CORS without credentials, and can use a token', async () => {
    const member = await app.member()
    const { status, headers } = await member.send('PATCH', '/auth/user', { name: 'a' }, FOREIGN[0])
    expect([
      status,
      headers.get('access-control-allow-origin'),
      headers.get('access-control-allow-credentials'),
    ]).toEqual([200, '*', null])
  })
})

it.each(['/auth/verify', '/graphql'])('answers the preflight of an allowed origin at %s', async (path) => {
  const asking = { origin: 'https://www.app.example', 'access-control-request-headers': 'content-type' }
  const { status, headers } = await app.visitor().send('OPTIONS', path, undefined, asking)
  expect(status).toBe(204)
  expect(Object.fromEntries(headers)).toMatchObject({
    'access-control-allow-origin': 'https://www.app.example',
    'access-control-allow-credentials': 'true',
    'access-control-allow-headers': 'content-type',
    vary: 'Origin',
    'cache-control': 'no-store',
  })
})

it.each([
  ['/auth/verify', '{', 400, /not valid JSON/],
  ['/auth/verify', 'null', 400, /must be a JSON object/],
  ['/auth/verify', { message: 1, signature: '' }, 400, /message must be text/],
  ['/auth/verify', { message: 'a'.repeat(17_000), signature: '0x' }, 413, /16 KiB/],
  ['/auth/verify', { message: 'a', signature: 'a'.repeat(70_000) }, 413, /32 KiB/],
  ['/auth/nonce', { padding: 'a'.repeat(140_000) }, 413, /128 KiB/],
  ['/auth/nonce', { mode: 'jwt' }, 400, /mode must be "cookie", "bearer" or "ticket"/],
  ['/auth/nonce', { expiresIn: 86_401 }, 400, /expiresIn must be whole seconds from 1 to 86400/],
  ['/auth/challenge', { address: 'vitalik.eth' }, 400, /"vitalik.eth" must be 0x and 40/],
  ['/auth/nowhere', {}, 404, /no route "POST \/auth\/nowhere"/],
])('names what is wrong with request %# to %s', async (path, body, status, message) => {
  expect(await app.visitor().post(path, body)).toMatchObject({
    status,
    body: { error: { message: expect.stringMatching(message) } },
  })
})

it('names its cookies for the scheme, and shares only the session with subdomains', async () => {
  const cookiesOf = async (options) => {
    const browser = (await startApp(options)).visitor()
    const replies = [await browser.post('/auth/nonce'), await browser.signIn(newWallet())]
    return replies.map(({ headers }) => headers.get('set-cookie').replace(/=.*Lax/, ''))
  }
  expect(await cookiesOf({ origins: ['http://localhost:3000'] })).toEqual(['walletgate.attempt', 'walletgate.session'])
  expect(await cookiesOf({ origins: ['https://auth.app.example'], cookieDomain: '.app.example' })).toEqual([
    '__Host-walletgate.attempt; Secure',
    '__Secure-walletgate.session; Secure; Domain=app.example',
  ])
})

it('tells the operator, and not the caller, of a fault in a hook', async () => {
  const fault = new Error('password=hunter2')
  const own = await startApp({ authorize: () => Promise.reject(fault) })
  for (const reply of [await own.visitor().signIn(newWallet()), await own.visitor().solve(newWallet())]) {
    expect(reply.code).toBe('INTERNAL_ERROR')
    expect(reply.text).not.toContain('hunter2')
  }
  expect(own.errors).toEqual([fault, fault])
})

it('offers each route as a method', async () => {
  const { auth } = app
  const wallet = newWallet()
  const { message, secret } = await auth.createChallenge({ address: wallet.address })
  const signed = { message, secret, signature: await wallet.sign(message) }
  await expect(auth.verify({ ...signed, secret: undefined })).rejects.toMatchObject({ code: 'BINDING_MISSING' })
  await expect(auth.verify(signed, { authorize: () => false })).rejects.toMatchObject({ code: 'ACCESS_DENIED' })
  const { token, session } = await auth.verify(signed)
  const api = await auth.createApiToken(token, { name: 'CI' })
  expect((await auth.updateUser(token, { name: 'Zoë' })).name).toBe('Zoë')
  expect(await auth.listSessions(token)).toMatchObject([api.session, session])
  await auth.signOut(token)
  await expect(auth.requireSession(token)).rejects.toMatchObject({ code: 'SESSION_EXPIRED' })
  expect(await auth.getSession(undefined)).toBeNull()
})

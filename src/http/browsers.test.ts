// What real browsers, apps and frameworks send.
import { describe, expect, it } from 'vitest'
import { startApp } from '../../e2e/support/app.ts'
import { stores } from '../../e2e/support/stores.ts'
import { bearer } from '../../e2e/support/visitor.ts'
import { newWallet } from '../../e2e/support/wallet.ts'

const APP = 'capacitor://localhost'
const app = await startApp({ origins: ['https://app.example', 'https://wiki.app.example', APP] })
const cookiesOf = (...tokens) => ({ cookie: tokens.map((token) => `__Host-walletgate.session=${token}`).join('; ') })

it.each([
  ['same-origin', 200],
  ['same-site', 403],
  ['none', 403],
  [undefined, 403],
])('takes Origin: null with Sec-Fetch-Site %s as %i', async (site, status) => {
  const headers = { ...cookiesOf((await app.member()).token), origin: 'null', ...(site && { 'sec-fetch-site': site }) }
  expect((await app.visitor(headers).post('/auth/check')).status).toBe(status)
})

it('counts the live one of several session cookies, and signs them all out', async () => {
  const [dead, live, other] = [await app.member(), await app.member(), await app.member()]
  await app.auth.signOut(dead.token)
  const whoIs = async (...tokens) => (await app.visitor(cookiesOf(...tokens)).get('/auth/session')).body?.user.id
  expect([await whoIs(dead.token, 'junk', live.token), await whoIs(live.token, dead.token)]).toEqual([
    live.user.id,
    live.user.id,
  ])
  expect(await whoIs(live.token, ...Array(50).fill('junk'))).toBeUndefined()
  await app.visitor(cookiesOf(live.token, other.token)).delete('/auth/session')
  expect(await whoIs(live.token, other.token)).toBeUndefined()
})

it("reads ingress-nginx's headers, and lets no visitor's own overrule them", async () => {
  const headers = { ...cookiesOf((await app.member()).token), origin: 'https://other.app.example' }
  const reply = await app
    .visitor(headers)
    .get('/auth/check', { 'x-original-method': 'POST', 'x-forwarded-method': 'GET' })
  expect(reply.body.error).toEqual({ code: 'ORIGIN_FORBIDDEN', message: expect.stringContaining('ALLOWED_ORIGINS') })
  const signInUrl = async (url) =>
    (await app.visitor().get('/auth/check', { 'x-original-url': url })).headers.get('x-auth-sign-in')
  expect(await signInUrl('https://wiki.app.example/a')).toMatch(/wiki\.app\.example%2Fa$/)
  expect(await signInUrl(`https://wiki.app.example/?${'&'.repeat(2500)}`)).toMatch(/wiki\.app\.example%2F$/)
})

it('takes a trailing slash, but not as an empty role, and names the methods that a path has', async () => {
  const member = await app.member()
  expect([(await member.post('/auth/nonce/')).status, (await member.get('/auth/check/')).status]).toEqual([200, 404])
  const { code, status, headers } = await member.get('/auth/verify')
  expect([code, status, headers.get('allow')]).toEqual(['METHOD_NOT_ALLOWED', 405, 'POST, OPTIONS'])
  expect((await member.send('PUT', '/auth/session/')).headers.get('allow')).toBe('GET, DELETE, HEAD, OPTIONS')
})

it("gives an app's origin bearer mode and GraphQL, for the server's own site, and no cookies", async () => {
  const client = app.visitor({ origin: APP })
  const { body, headers } = await client.signIn(newWallet(), { mode: 'bearer' })
  expect(headers.get('access-control-allow-credentials')).toBeNull()
  expect((await client.get('/auth/session', bearer(body.token))).body.user.id).toBe(body.user.id)
  expect((await client.solve(newWallet())).body.data.solveChallenge.token).toBeTruthy()
  expect((await client.get('/auth/session', cookiesOf(body.token))).body).toBeNull()
  expect((await client.post('/auth/nonce')).code).toBe('ORIGIN_FORBIDDEN')
  const edit = (text) => text.replaceAll('app.example', 'wiki.app.example')
  expect((await client.signIn(newWallet(), { mode: 'bearer', edit })).code).toBe('DOMAIN_MISMATCH')
  expect((await app.visitor({ origin: 'ionic://localhost' }).post('/auth/nonce', { mode: 'bearer' })).status).toBe(403)
})

it('lets first attempts that leave together all sign in, and keeps their cookies few', async () => {
  const browser = app.visitor()
  const all = await Promise.all([1, 2, 3].map(() => browser.prepare(newWallet())))
  for (const signed of all) expect((await browser.post('/auth/verify', signed)).status).toBe(200)
  const busy = app.visitor()
  await Promise.all(Array.from({ length: 50 }, () => busy.post('/auth/nonce')))
  for (let i = 0; i < 5; i++) await busy.post('/auth/nonce')
  expect(busy.jar.size).toBe(21)
})

it('hands the work behind a reply to waitUntil', async () => {
  const given = []
  await (await startApp({ waitUntil: (work) => given.push(work) })).member()
  // The sweeps of attempts, sessions and deliveries.
  expect(given).toEqual(Array(3).fill(expect.any(Promise)))
})

describe.each(stores())('on $name', (kind) => {
  it('holds a user to 1,000 API tokens that are live or lately ended', async () => {
    const { auth, member, advance } = await startApp({}, kind)
    const { token } = await member()
    const make = () => auth.createApiToken(token, { name: 'CI' }).catch(({ code }) => code)
    const made = []
    for (let batch = 0; batch < 21; batch++) made.push(...(await Promise.all(Array.from({ length: 48 }, make))))
    expect(made.filter((each) => each === 'LIMIT_REACHED')).toHaveLength(8)
    await auth.revokeSession(token, made[0].session.id)
    expect(await make()).toBe('LIMIT_REACHED')
    advance(86_401)
    expect([(await make()).token, await make()]).toEqual([expect.any(String), 'LIMIT_REACHED'])
  })
})

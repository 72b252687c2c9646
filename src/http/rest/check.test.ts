import { beforeAll, expect, it } from 'vitest'
import { startApp } from '../../../e2e/support/app.ts'
import { bearer } from '../../../e2e/support/visitor.ts'
import { newWallet } from '../../../e2e/support/wallet.ts'

const wallet = newWallet()
let app
let browser
let user
beforeAll(async () => {
  app = await startApp({ origins: ['https://app.example', 'https://wiki.app.example'] })
  browser = app.visitor()
  user = (await browser.signIn(wallet)).body.user
})

it.each(['GET', 'HEAD', 'POST', 'PUT', 'OPTIONS'])('answers %s with all four headers', async (method) => {
  const { status, headers } = await browser.send(method, '/auth/check?role=any', undefined, { 'x-auth-user': 'forged' })
  expect([status, ...['user', 'address', 'account', 'roles'].map((name) => headers.get(`x-auth-${name}`))]).toEqual([
    200,
    user.id,
    wallet.address,
    wallet.account,
    '',
  ])
})

it("ignores the app's own bearer token, but not a dead one of ours", async () => {
  expect((await browser.get('/auth/check', bearer('the-apps-own'))).status).toBe(200)
  expect((await app.visitor().get('/auth/check', bearer('the-apps-own'))).status).toBe(401)
  const { token } = await app.member()
  await app.auth.signOut(token)
  expect((await browser.get('/auth/check', bearer(token))).status).toBe(401)
})

it.each([
  [{ 'x-forwarded-method': 'GET', origin: 'https://other.app.example' }, 200],
  [{ 'x-forwarded-method': 'POST', origin: 'https://wiki.app.example' }, 200],
  [{ 'x-forwarded-method': 'POST', origin: 'https://other.app.example' }, 403],
  [{ 'x-forwarded-method': 'POST', origin: 'https://other.app.example', authorization: 'Bearer any' }, 403],
  [{ 'x-forwarded-method': 'DELETE', 'sec-fetch-site': 'same-site' }, 403],
  [{ 'sec-websocket-key': 'a', origin: 'https://other.app.example' }, 403],
])('checks the origin of %j', async (headers, status) => {
  expect((await browser.get('/auth/check', headers)).status).toBe(status)
})

it('offers a way back to allowed origins only', async () => {
  const signInUrl = async (host) =>
    (
      await app
        .visitor()
        .get('/auth/check', { 'x-forwarded-proto': 'https', 'x-forwarded-host': host, 'x-forwarded-uri': '/a?b=c&d' })
    ).headers.get('x-auth-sign-in')
  expect(await signInUrl('wiki.app.example')).toBe(
    'https://app.example/?return_to=https%3A%2F%2Fwiki.app.example%2Fa%3Fb%3Dc%26d',
  )
  expect(await signInUrl('other.example')).toBe('https://app.example/')
})

it('refuses an unknown role, whatever its name', async () => {
  expect((await browser.get(`/auth/check/${encodeURIComponent('🦊\r\nx-auth-user: a')}`)).code).toBe('ACCESS_DENIED')
})

import { createAdaptorServer } from '@hono/node-server'
import express from 'express'
import { Hono } from 'hono'
import { afterEach, describe, expect, it, vi } from 'vitest'
import { startApp } from '../../e2e/support/app.ts'
import { checkExpress, listen } from '../../e2e/support/express.ts'
import { startServer } from '../../e2e/support/server.ts'
import { SQLITE } from '../../e2e/support/stores.ts'
import { visitor } from '../../e2e/support/visitor.ts'
import { messageFor, newWallet } from '../../e2e/support/wallet.ts'
import { httpContextOf } from '../http/create-auth.ts'
import { sqliteStore } from '../store/sqlite/index.ts'
import { honoAuth } from './hono.ts'
import { defineAuth, readSession, routeHandlers } from './next.ts'
import { nextAuthParts } from './next-auth.ts'
import { scaffoldEthPreset } from './presets/index.ts'

afterEach(() => vi.unstubAllEnvs())

describe('Express 5', () => checkExpress(express))

it('signs in and guards a route in Hono, behind a middleware that reads the body', async () => {
  const { routes, requireSession } = honoAuth((await startApp({ rateLimit: '3/1m' })).auth)
  const app = new Hono()
    .use((context, next) => context.req.text().then(next), routes)
    .get('/staff', requireSession({ role: 'staff' }), (context) => context.text(''))
    .get('/me', requireSession(), (context) => context.json(context.var.identity))
  const browser = visitor(await listen(createAdaptorServer({ fetch: app.fetch, overrideGlobalObjects: false })))
  expect(await browser.get('/me')).toMatchObject({ status: 401, code: 'NOT_AUTHENTICATED' })
  const { body } = await browser.signIn(newWallet())
  expect([(await browser.get('/me')).body, (await browser.get('/staff')).status]).toEqual([body, 403])
  expect([(await browser.post('/auth/nonce')).status, (await browser.post('/auth/nonce')).status]).toEqual([200, 429])
})

it("gives background work to the waitUntil of Next.js's host", async () => {
  const waitUntil = vi.fn()
  vi.stubGlobal(Symbol.for('@next/request-context'), { get: () => ({ waitUntil }) })
  await routeHandlers((await startApp()).auth).POST(new Request('https://app.example/auth/nonce', { method: 'POST' }))
  vi.unstubAllGlobals()
  expect(waitUntil).toHaveBeenCalledWith(expect.any(Promise))
})

describe('the presets, served by the setting', () => {
  const wallet = newWallet()
  const who = { address: wallet.address, chainId: 1, account: wallet.account }
  const start = async () => {
    const server = await startServer({ PRESETS: 'appkit, scaffold-eth' })
    const sign = async (nonce) => {
      const message = messageFor(wallet.address, nonce, { origin: server.origin })
      return { message, signature: await wallet.sign(message) }
    }
    return { browser: server.visitor(), sign }
  }

  it("answer as AppKit's recipe does", async () => {
    const { browser, sign } = await start()
    const nonce = await browser.get('/compat/appkit/nonce')
    expect(nonce.headers.get('content-type')).toBe('text/plain')
    const signed = await sign(nonce.text)
    expect((await browser.post('/compat/appkit/verify', signed)).body).toBe(true)
    expect((await browser.post('/compat/appkit/verify', signed)).status).toBe(401)
    expect((await browser.get('/compat/appkit/signout', { 'sec-fetch-site': 'cross-site' })).status).toBe(403)
    await browser.get('/compat/appkit/nonce')
    expect((await browser.get('/compat/appkit/session')).body).toEqual(who)
    expect((await browser.get('/compat/appkit/signout')).body).toEqual({})
    expect((await browser.get('/compat/appkit/session')).body).toEqual({})
  })

  it('answer as Scaffold-ETH does', async () => {
    const { browser, sign } = await start()
    const signed = await sign((await browser.get('/compat/scaffold-eth/nonce')).body.nonce)
    expect((await browser.post('/compat/scaffold-eth/verify', signed)).body).toEqual({ ok: true, ...who })
    expect(await browser.post('/compat/scaffold-eth/verify', signed)).toMatchObject({
      status: 401,
      body: { error: expect.stringContaining('nonce') },
    })
    expect((await browser.get('/compat/scaffold-eth/session')).body).toEqual({
      isLoggedIn: true,
      ...who,
      signedInAt: expect.any(String),
    })
    expect((await browser.delete('/compat/scaffold-eth/session')).body).toEqual({ isLoggedIn: false })
    expect((await browser.get('/compat/scaffold-eth/session')).body).toEqual({ isLoggedIn: false })
  })
})

describe('defineAuth', () => {
  const origin = 'http://localhost:3000'

  it('reads nothing at import, and names a missing secret at the first request', async () => {
    vi.stubEnv('NODE_ENV', 'production')
    vi.spyOn(console, 'error').mockImplementation(() => {})
    const options = vi.fn(() => ({ store: sqliteStore(':memory:'), origins: [origin] }))
    const auth = await defineAuth(options)
    const routes = [routeHandlers(auth), routeHandlers(scaffoldEthPreset(auth))]
    nextAuthParts(auth)
    expect(options).not.toHaveBeenCalled()
    for (const { GET } of routes) {
      expect(await visitor({ origin, fetch: GET }).get('/auth/session')).toMatchObject({
        status: 500,
        text: expect.stringContaining('secret is required'),
      })
    }
  })

  it('keeps one store across reloads, and takes their new options', async () => {
    const path = await SQLITE.create()
    const [first, second] = [true, false].map((signupEnabled) =>
      defineAuth(() => ({ store: sqliteStore(path), origins: [origin], signupEnabled })),
    )
    const browser = visitor({ origin, fetch: routeHandlers(first).POST })
    const { body } = await browser.signIn(newWallet())
    expect(httpContextOf(second).engine.store).toBe(httpContextOf(first).engine.store)
    expect((await visitor({ origin, fetch: routeHandlers(second).POST }).signIn(newWallet())).code).toBe(
      'SIGNUP_DISABLED',
    )
    const cookie = `walletgate.session=${browser.jar.get('walletgate.session')}`
    expect(await readSession(second, new Headers({ cookie }))).toEqual(body)
    expect(
      await readSession(second, { method: 'POST', headers: { cookie, origin: 'https://other.example' } }),
    ).toBeNull()
    await first.close()
  })
})

it('counts a Next.js client by what the last proxy saw', async () => {
  const { auth, site } = await startApp({ rateLimit: '1/1m' })
  const client = visitor({ ...site, fetch: routeHandlers(auth).POST })
  const statuses = []
  for (const list of ['192.0.2.1, 192.0.2.9', '192.0.2.2, 192.0.2.9', '192.0.2.8']) {
    statuses.push((await client.post('/auth/nonce', {}, { 'x-forwarded-for': list })).status)
  }
  expect(statuses).toEqual([200, 429, 200])
})

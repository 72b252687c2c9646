import { once } from 'node:events'
import { expect, it } from 'vitest'
import { createGraphqlHandler } from '../../src/graphql/index.ts'
import { expressAuth, expressHandler } from '../../src/integrations/express.ts'
import { startApp } from './app.ts'
import { later } from './needs.ts'
import { visitor } from './visitor.ts'
import { newWallet } from './wallet.ts'

export async function listen(app) {
  const server = app.listen(0, '127.0.0.1')
  await once(server, 'listening')
  later(() => server.close().closeAllConnections())
  const url = `http://127.0.0.1:${server.address().port}`
  const origin = 'https://app.example'
  return { origin, url, fetch: (request) => fetch(new Request(request.url.replace(origin, url), request)) }
}

/** The same tests for each major version. */
export function checkExpress(express) {
  const parsers = {
    'no parser': [],
    'express.json()': [express.json()],
    'express.raw()': [express.raw({ type: '*/*' })],
    'express.urlencoded()': [express.urlencoded({ extended: false })],
  }

  it.each(Object.keys(parsers))('signs in and guards a route behind %s', async (name) => {
    const { auth } = await startApp({ rateLimit: '6/1m' })
    const { routes, requireSession } = expressAuth(auth)
    const app = express()
      .use((_, response, next) => response.cookie('own', '1') && next(), ...parsers[name], routes)
      .all('/graphql', expressHandler(createGraphqlHandler(auth)))
      .get('/staff', requireSession({ role: 'staff' }), (_, response) => response.end())
      .all('/me', requireSession(), (_, response) => response.json(response.locals.identity))
    const browser = visitor(await listen(app))

    expect((await browser.get('/me')).code).toBe('NOT_AUTHENTICATED')
    const { body } = await browser.signIn(newWallet())
    expect([...browser.jar.keys()]).toEqual([
      'own',
      '__Host-walletgate.attempt',
      expect.stringContaining('attempt.'),
      '__Host-walletgate.session',
    ])
    expect((await browser.post('/me')).body).toEqual(body)
    expect((await browser.get('/staff')).code).toBe('ACCESS_DENIED')
    expect((await browser.post('/me', {}, { origin: 'https://other.example' })).code).toBe('ORIGIN_FORBIDDEN')
    expect((await browser.graphql('{ me { id } }')).body.data.me.id).toBe(body.user.id)
    expect((await browser.post('/auth/nonce', { padding: 'a'.repeat(140_000) })).status).toBe(413)
    expect((await browser.post('/auth/nonce', '['.repeat(40_000) + ']'.repeat(40_000))).status).toBe(400)
    expect((await browser.delete('/auth/session')).status).toBe(200)
    expect((await browser.get('/me')).status).toBe(401)
    const statuses = []
    for (let i = 0; i < 5; i++) statuses.push((await browser.send('POST', '/auth/nonce')).status)
    expect(statuses).toEqual([200, 200, 200, 200, 429])
  })
}

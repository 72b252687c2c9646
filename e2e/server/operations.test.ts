import { once } from 'node:events'
import { connect } from 'node:net'
import { text } from 'node:stream/consumers'
import { expect, it } from 'vitest'
import { SECRET } from '../support/app.ts'
import { httpError, startRelay } from '../support/chain.ts'
import { freePort } from '../support/needs.ts'
import { startServer, walletgate } from '../support/server.ts'
import { bearer } from '../support/visitor.ts'
import { newWallet } from '../support/wallet.ts'

async function open({ port }, data: string) {
  const socket = connect(Number(port), '127.0.0.1')
  await once(socket, 'connect')
  socket.write(data)
  return socket
}
const HALF_SENT = 'POST /auth/nonce HTTP/1.1\r\nHost: a\r\nContent-Length: 2\r\n\r\n{'

it.concurrent('drops clients that are slow to send', async () => {
  const server = await startServer()
  const sockets = await Promise.all(['', 'GET /healthz HTTP/1.1\r\n', HALF_SENT].map((data) => open(server, data)))
  expect(await Promise.all(sockets.map((socket) => text(socket)))).toEqual(
    Array(3).fill(expect.stringMatching(/^HTTP\/1.1 408/)),
  )
  expect((await server.visitor().get('/healthz')).status).toBe(200)
})

it.concurrent('finishes an open request when told to stop', async () => {
  const server = await startServer()
  const socket = await open(server, HALF_SENT)
  await server.visitor().get('/healthz')
  const stopping = server.stop()
  await server.waitFor(/Stopping/)
  await expect(open(server, '')).rejects.toThrow(/ECONNREFUSED/)
  socket.write('}')
  expect(await text(socket)).toMatch(/^HTTP\/1.1 200.*connection: close.*"nonce"/is)
  expect(await stopping).toBe(0)
})

it.concurrent('gives request ids, security headers and metrics', async () => {
  const METRICS_PORT = await freePort()
  const production = {
    API_ORIGIN: 'https://app.example',
    JWT_SECRET: SECRET,
    DATABASE_URL: 'a.db',
    HOST: '127.0.0.1',
    AUTH_SIGNUP_ENABLED: '1',
  }
  const server = await startServer({ ...production, METRICS_PORT })
  const client = server.visitor()
  await client.signIn(newWallet())
  expect(
    Object.fromEntries((await client.delete('/auth/sessions/anything', { 'x-request-id': 'trace-1' })).headers),
  ).toMatchObject({
    'x-request-id': 'trace-1',
    'x-content-type-options': 'nosniff',
    'strict-transport-security': 'max-age=31536000',
    'content-security-policy': "default-src 'none'; frame-ancestors 'none'",
  })
  await server.waitFor(/"requestId":"trace-1".*"code":"SESSION_NOT_FOUND"/)
  const elsewhere = await client.get('/metrics', { 'x-request-id': '"forged"' })
  expect([elsewhere.status, elsewhere.headers.get('x-request-id')]).toEqual([
    404,
    expect.stringMatching(/^[\da-f-]{36}$/),
  ])

  const metrics = await (await fetch(`http://127.0.0.1:${METRICS_PORT}/metrics`)).text()
  expect(metrics).toContain('walletgate_sign_ins_total{method="key"} 1\n')
  expect(metrics).toContain('walletgate_requests_total{method="DELETE",route="/auth/sessions/:id",status="404"} 1\n')
  expect(metrics).toContain('walletgate_refusals_total{code="SESSION_NOT_FOUND"} 1\n')
  expect(await server.stop()).toBe(0)
})

it.concurrent('refuses oversize, deep and flooding requests under a 256 MB heap cap', async () => {
  const server = await startServer({ NODE_OPTIONS: '--max-old-space-size=256', RATE_LIMIT: '120/1h' })
  const client = server.visitor()
  const head = 'POST /auth/verify HTTP/1.1\r\nHost: a\r\n'
  const chunk = `10000\r\n${'a'.repeat(0x10000)}\r\n`
  // Neither body ever ends, so a reply shows that the server did not wait for it.
  for (const start of [
    `${head}Content-Length: 9000000000\r\n\r\n`,
    `${head}Transfer-Encoding: chunked\r\n\r\n${chunk.repeat(4)}`,
  ]) {
    const socket = await open(server, start)
    expect(String(await once(socket, 'data'))).toMatch(/^HTTP\/1.1 413/)
    socket.destroy()
  }

  const deep = '['.repeat(60_000) + ']'.repeat(60_000)
  for (let round = 0; round < 10; round++) {
    const replies = await Promise.all([
      client.post('/auth/verify', `{"message":${deep}}`),
      client.post(
        '/graphql',
        `{"query":"mutation($a: String!) { createChallenge(address: $a) { hex } }","variables":{"a":${deep}}}`,
      ),
      client.graphql(`${'{a'.repeat(30_000)}${'}'.repeat(30_000)}`),
      client.graphql(`{ users(after: ${'['.repeat(1990)}`),
    ])
    expect(replies.map(({ code }) => code)).toEqual([
      'BAD_REQUEST',
      'BAD_REQUEST',
      'TOO_LARGE',
      expect.stringMatching(/TOO_LARGE|BAD_REQUEST/),
    ])
  }

  const flood = []
  for (let round = 0; round < 30; round++)
    flood.push(...(await Promise.all(Array.from({ length: 50 }, () => client.post('/auth/nonce')))))
  expect(flood.filter(({ status }) => status !== 429)).toHaveLength(120)
  expect((await client.get('/healthz')).status).toBe(200)
})

it.concurrent('logs no token, secret or RPC URL with DEBUG on', async () => {
  const relay = await startRelay('')
  relay.fault = httpError(500)
  const server = await startServer({ DEBUG: '1', JWT_SECRET: SECRET, RPC_URL_1: relay.url })
  const [browser, wallet] = [server.visitor(), newWallet()]
  await browser.signIn(wallet)
  const signed = await browser.prepare(wallet, { mode: 'bearer' })
  const { token } = (await browser.post('/auth/verify', signed)).body
  const api = (await browser.post('/auth/sessions', { name: 'CI' })).body.token
  const { accessToken } = (await browser.post('/auth/token', { audience: server.origin })).body
  const solved = (await browser.solve(wallet)).body.data.solveChallenge.token
  expect((await browser.signIn({ ...wallet, sign: async () => '0x' })).code).toBe('CHAIN_UNAVAILABLE')
  await browser.get(`/auth/session?token=${token}`, { 'x-request-id': token, ...bearer(api) })
  await browser.delete(`/auth/sessions/${token}`)
  await browser.get(`/${token}`)
  await server.stop()

  const log = server.output.stdout + server.output.stderr
  expect(log).toMatch(/insert into.*CHAIN_UNAVAILABLE/s)
  const secrets = [token, api, accessToken, solved, ...browser.jar.values()].map((each) => each.split('.').at(-1))
  expect(
    [...secrets, 'eyJ', signed.secret, SECRET, 'secret-api-key', new URL(relay.url).host].filter((each) =>
      log.includes(each),
    ),
  ).toEqual([])
})

it('will not back up a database that is not there', async () => {
  expect(await walletgate(['backup', 'copy.db'])).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('no database yet'),
  })
})

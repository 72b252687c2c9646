import { once } from 'node:events'
import { writeFileSync } from 'node:fs'
import { createServer, request as forward } from 'node:http'
import { connect } from 'node:net'
import { join } from 'node:path'
import { pipeline } from 'node:stream'
import { createServer as createTlsServer } from 'node:tls'
import { expect, it } from 'vitest'
import { makeCertificate, OPENSSL } from '../support/certificate.ts'
import { startChain } from '../support/chain.ts'
import { startDiscord } from '../support/discord.ts'
import { later, tempFolder } from '../support/needs.ts'
import { startReceiver } from '../support/receiver.ts'
import { startServer, walletgate } from '../support/server.ts'
import { newWallet } from '../support/wallet.ts'

const splice = (socket, port) => pipeline(socket, connect(Number(port), '127.0.0.1'), socket, () => {})

/** The only way to reach a name under `.invalid`: it takes every host for this machine. */
async function startProxy() {
  const heard = []
  const hear = ({ method, url, headers }) =>
    heard.push(`${method} ${url} ${headers['proxy-authorization'] ?? ''}`.trim())
  const server = createServer((request, response) => {
    hear(request)
    const { port, pathname: path } = new URL(request.url)
    const options = { host: '127.0.0.1', port, path, method: request.method, headers: request.headers }
    request.pipe(forward(options, (reply) => reply.pipe(response.writeHead(reply.statusCode, reply.headers))))
  }).on('connect', (request, socket) => {
    hear(request)
    if (!request.url.startsWith('far.invalid:')) return socket.end('HTTP/1.1 403 Forbidden\r\n\r\n')
    socket.write('HTTP/1.1 200 OK\r\n\r\n')
    splice(socket, request.url.split(':')[1])
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  later(() => server.close().closeAllConnections())
  return { heard, host: `127.0.0.1:${server.address().port}` }
}

const chain = await startChain(1)
const far = (url) => url.replace('127.0.0.1', 'far.invalid')

it('sends webhooks and chain reads through a proxy that .env names, with its password', async () => {
  const [proxy, receiver, cwd] = [await startProxy(), await startReceiver(), tempFolder()]
  writeFileSync(join(cwd, '.env'), `http_proxy=http://me:p%40ss@${proxy.host}`)
  writeFileSync(join(cwd, 'roles.json'), '{"roles": {"rich": {"token": "eip155:1/slip44:60"}}}')
  const env = { AUTH_WEBHOOK_URL: far(receiver.url), RPC_URL_1: far(chain.url), ACCESS_RULES: 'roles.json' }
  const server = await startServer({ ...receiver.env, ...env, AUTH_WEBHOOK_EVENTS: 'sign_in' }, { cwd })
  expect((await server.visitor().signIn(chain.funder)).body.session.roles).toEqual(['rich'])
  await expect.poll(receiver.events).toMatchObject([{ type: 'sign_in' }])
  expect(proxy.heard).toContain(`POST ${far(receiver.url)} Basic ${btoa('me:p@ss')}`)

  Object.assign(receiver, { answer: 400, reason: 'no_text' })
  await server.visitor().signIn(newWallet())
  const { stdout } = await server.command('admin-keys', 'create', 'CI')
  const admin = server.visitor({ authorization: `Bearer ${stdout.match(/wgadmin_\w+/)[0]}` })
  await expect
    .poll(async () => (await admin.get('/auth/admin/deliveries')).body.deliveries[0].lastError)
    .toBe('answered 400: no_text')
})

it.runIf(OPENSSL)('has commands tunnel to https, and go straight to this machine', async () => {
  const [proxy, { file, ...tls }] = [await startProxy(), makeCertificate('DNS:far.invalid')]
  const secure = createTlsServer(tls, (socket) => splice(socket, new URL(chain.url).port))
  await once(secure.listen(0, '127.0.0.1'), 'listening')
  later(() => secure.close())
  const host = `far.invalid:${secure.address().port}`
  const env = { HTTP_PROXY: proxy.host, HTTPS_PROXY: proxy.host, NO_PROXY: '.internal', NODE_EXTRA_CA_CERTS: file }
  const { stdout } = await walletgate(['doctor'], { env: { ...env, RPC_URL_1: `${chain.url},https://${host}` } })
  expect(stdout.match(/of RPC_URL_1 is at block/g)).toHaveLength(2)
  expect([...new Set(proxy.heard)]).toEqual([`CONNECT ${host}`])
})

it("sends Discord's calls through the proxy", async () => {
  const [proxy, discord] = [await startProxy(), await startDiscord()]
  // The same address, in a spelling that is not exempt.
  const DISCORD_API_URL = discord.env.DISCORD_API_URL.replace('127.0.0.1', '[::ffff:7f00:1]')
  const { stdout } = await walletgate(['doctor'], { env: { ...discord.env, DISCORD_API_URL, HTTP_PROXY: proxy.host } })
  expect(stdout).toContain('The bot is in "Example Club"')
  expect(proxy.heard).toEqual(discord.calls.map((call) => call.replace(' ', ` ${DISCORD_API_URL}/v10`)))
})

// Only Linux has a second loopback address, which is not among those that are always exempt.
it.runIf(process.platform === 'linux').each([
  ['other.invalid', 1],
  ['other.invalid, 127.0.0.2', 0],
  ['*', 0],
])('with no_proxy=%s, asks the proxy for another host %i times', async (no_proxy, times) => {
  const [proxy, host] = [await startProxy(), createServer().on('connection', (socket) => socket.end())]
  await once(host.listen(0, '127.0.0.2'), 'listening')
  later(() => host.close())
  const env = { https_proxy: proxy.host, no_proxy, RPC_URL_1: `https://127.0.0.2:${host.address().port}` }
  expect((await walletgate(['doctor'], { env })).stdout).toContain('Endpoint 1 of RPC_URL_1')
  expect(proxy.heard).toHaveLength(times)
})

it('names a proxy setting that it cannot use, and does not repeat it', async () => {
  const { status, stderr } = await walletgate(['serve'], { env: { HTTPS_PROXY: 'ftp://me:hunter2@proxy.invalid' } })
  expect([status, stderr]).toEqual([1, expect.stringMatching(/^walletgate: HTTPS_PROXY must be(?!.*hunter2)/)])
})

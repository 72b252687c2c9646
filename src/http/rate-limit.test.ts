import { expect, it, vi } from 'vitest'
import { findProgram, freePort, need, tempFolder } from '../../e2e/support/needs.ts'
import { launch, startServer } from '../../e2e/support/server.ts'
import { newWallet } from '../../e2e/support/wallet.ts'
import { createLimiter, toClientKey } from './rate-limit.ts'

const from = (address) => ({ 'x-forwarded-for': address })
const statusesOf = async (count, send) => {
  const statuses = []
  for (let i = 0; i < count; i++) statuses.push((await send(i)).status)
  return statuses
}

it.each([
  ['192.0.2.1', '::ffff:192.0.2.1', '192.0.2.2'],
  ['192.0.2.1', '192.0.2.1:4711', '::ffff:192.0.2.2'],
  ['2001:db8::1', '[2001:DB8:0:0:ffff::2]:443', '2001:db8:0:1::1'],
  ['fe80::1%eth0', 'fe80::2', '::1'],
  ['nonsense', 'more nonsense', '::1'],
])('counts %s with %s, and not with %s', (address, same, other) => {
  expect(toClientKey(address)).toBe(toClientKey(same))
  expect(toClientKey(address)).not.toBe(toClientKey(other))
})

it('starts afresh each period, and forgets quiet clients before a busy one', () => {
  let now = 0
  const { charge } = createLimiter({ count: 1, periodMs: 1000 }, () => now)
  for (const client of ['quiet', 'busy']) charge(client)
  for (let i = 0; i < 60_000; i++) {
    charge(`client ${i}`)
    if (i % 10_000 === 0) expect(() => charge('busy')).toThrow(/Too many/)
  }
  expect(() => charge('quiet')).not.toThrow()
  now = 1000
  expect(() => charge('busy')).not.toThrow()
})

it("limits a client, and not the wallet that it names or anyone's session", async () => {
  const [server, victim] = [await startServer({ RATE_LIMIT: '4/1m', TRUST_PROXY: '1' }), newWallet()]
  const flood = (i) => server.visitor(from(`198.51.100.${i}, 192.0.2.1`)).post('/auth/challenge', victim)
  expect(await statusesOf(5, flood)).toEqual([200, 200, 200, 200, 429])
  expect(Number((await flood(9)).headers.get('retry-after'))).toBeGreaterThan(0)
  const browser = server.visitor(from('192.0.2.2'))
  await browser.signIn(victim)
  expect((await browser.get('/auth/session', from('192.0.2.1'))).body.session.account).toBe(victim.account)

  const aliases = [1, 2, 3].map((i) => `a${i}: createChallenge(address: "${victim.address}") { nonce }`)
  expect((await browser.graphql(`mutation { ${aliases} }`)).body).toMatchObject({
    data: { a2: {}, a3: null },
    errors: [{ extensions: { code: 'RATE_LIMITED' } }],
  })
})

it('believes no forwarding header unless told to, and warns once', async () => {
  const server = await startServer({ RATE_LIMIT: '2/1m' })
  expect(await statusesOf(3, (i) => server.visitor(from(`192.0.2.${i}`)).post('/auth/nonce'))).toEqual([200, 200, 429])
  await server.stop()
  expect(server.output.stdout.match(/TRUST_PROXY is 0/g)).toHaveLength(1)
})

const redisServer = need(findProgram('redis-server'), 'Redis', 'apt-get install redis-server')

it.runIf(redisServer)('is shared through Redis, and kept by each process while that is frozen or down', async () => {
  const port = await freePort()
  async function startRedis() {
    const redis = launch(
      redisServer,
      ['--port', String(port), '--bind', '127.0.0.1', '--save', '', '--requirepass', 'hunter2'],
      { cwd: tempFolder() },
    )
    await redis.waitFor(/Ready to accept/)
    return redis
  }
  const redis = await startRedis()
  const env = {
    REDIS_URL: `redis://:hunter2@127.0.0.1:${port}`,
    RATE_LIMIT: '2/1m',
    TRUST_PROXY: '1',
    API_ORIGIN: 'http://localhost:1',
  }
  const replicas = [await startServer(env), await startServer(env)]
  let clients = 0
  const alternate = (client = `192.0.2.${++clients}`) =>
    statusesOf(5, (i) => replicas[i % 2].visitor(from(client)).post('/auth/nonce'))

  expect(await alternate()).toEqual([200, 200, 429, 429, 429])
  redis.child.kill('SIGSTOP')
  expect(await alternate()).toEqual([200, 200, 200, 200, 429])
  await redis.stop('SIGKILL')
  replicas[1] = await startServer(env)
  expect(await alternate()).toEqual([200, 200, 200, 200, 429])
  await startRedis()
  await vi.waitFor(async () => expect(await alternate()).toEqual([200, 200, 429, 429, 429]), {
    timeout: 15_000,
    interval: 300,
  })
  await replicas[0].stop()
  expect(replicas[0].output.stdout).toMatch(/Redis is unavailable.*Redis is back/s)
  expect(replicas[0].output.stdout).not.toContain('hunter2')
})

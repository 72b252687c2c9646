import { execFileSync } from 'node:child_process'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { describe, expect, it } from 'vitest'
import { SECRET } from '../support/app.ts'
import { startLoad } from '../support/load.ts'
import { findProgram, freePort, need, tempFolder } from '../support/needs.ts'
import { findPostgres, PASSWORD, startPostgres } from '../support/postgres.ts'
import { BIN, launch, run, startServer } from '../support/server.ts'
import { runSql, SQLITE, stores } from '../support/stores.ts'
import { bearer, visitor } from '../support/visitor.ts'
import { newWallet } from '../support/wallet.ts'

const envFor = (DATABASE_URL) => ({
  DATABASE_URL,
  JWT_SECRET: SECRET,
  API_ORIGIN: 'http://localhost:1',
  RATE_LIMIT: 'off',
})

async function expectAllThere(server, acknowledged) {
  const trail = (await server.command('audit', 'export')).stdout
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line))
  const audited = new Map(trail.map((row) => [row.sessionId, row.signature]))
  for (const { token, session, signed } of acknowledged) {
    expect((await server.visitor(bearer(token)).get('/auth/session')).body.session).toEqual(session)
    expect(audited.get(session.id)).toBe(signed.signature)
    expect((await server.visitor().post('/auth/verify', signed)).code).toBe('NONCE_MISMATCH')
  }
  // Nothing is half there either.
  expect(JSON.parse((await server.command('sessions', 'list', '--json')).stdout)).toHaveLength(trail.length)
}

describe.each(stores())('on $name', (kind) => {
  it('two replicas give one session for a nonce, and agree at once on a revocation', async () => {
    const env = envFor(await kind.create())
    const replicas = await Promise.all([startServer(env), startServer(env)])
    for (let round = 0; round < 10; round++) {
      const signed = await replicas[0].visitor().prepare(newWallet(), { mode: 'bearer' })
      const replies = await Promise.all(
        Array.from({ length: 10 }, (_, i) => replicas[i % 2].visitor().post('/auth/verify', signed)),
      )
      expect(replies.map(({ code }) => code ?? 'OK').sort()).toEqual([...Array(9).fill('NONCE_MISMATCH'), 'OK'])
      const [one, two] = replicas.map((replica) =>
        replica.visitor(bearer(replies.find(({ code }) => !code).body.token)),
      )
      expect((await two.get('/auth/session')).status).toBe(200)
      await one.delete('/auth/session')
      expect((await two.get('/auth/session')).code).toBe('SESSION_EXPIRED')
    }
  })

  it('kill -9 under load, four times, loses no acknowledged sign-in and revives no nonce', async () => {
    const env = envFor(await kind.create())
    const acknowledged = []
    for (const count of [20, 45, 70, 33]) {
      const server = await startServer(env)
      const load = startLoad(server)
      await load.reach(count)
      await server.stop('SIGKILL')
      await load.stop()
      expect(load.refused).toEqual([])
      acknowledged.push(...load.acknowledged)
    }
    await expectAllThere(await startServer(env), acknowledged)
  })

  it('a backup taken under load restores whole', async () => {
    const env = envFor(await kind.create())
    const [server, restored] = [await startServer(env), await kind.create()]
    const load = startLoad(server)
    await load.reach(50)
    const before = [...load.acknowledged]
    if (kind === SQLITE) {
      expect((await server.command('backup', restored)).status).toBe(0)
      expect((await server.command('backup', restored)).stderr).toContain('never overwrites')
      expect(await runSql(restored, 'pragma integrity_check')).toEqual([{ integrity_check: 'ok' }])
    } else {
      expect((await server.command('backup', 'a.db')).stderr).toContain('pg_dump')
      const { stdout: input } = await run(join(findPostgres(), 'pg_dump'), [env.DATABASE_URL])
      expect((await run(join(findPostgres(), 'psql'), ['-v', 'ON_ERROR_STOP=1', restored], { input })).status).toBe(0)
    }
    expect((await server.command('users', 'add', newWallet().address)).status).toBe(0)
    await load.stop()
    expect([load.refused, load.acknowledged.length > before.length]).toEqual([[], true])
    await expectAllThere(await startServer(envFor(restored)), before)
  })
})

it.runIf(findPostgres())('answers STORE_UNAVAILABLE while PostgreSQL is down or frozen, and recovers', async () => {
  const postgres = await startPostgres()
  const server = await startServer(envFor(await postgres.createDatabase()))
  const browser = server.visitor()
  const { body } = await browser.signIn(newWallet())
  const signed = await server.visitor().prepare(newWallet(), { mode: 'bearer' })
  async function expectOutage() {
    const asked = [
      browser.get('/auth/session'),
      browser.get('/healthz'),
      browser.post('/auth/nonce'),
      browser.post('/auth/verify', signed),
      browser.delete('/auth/session'),
      browser.graphql('{ me { id } }'),
    ]
    expect((await Promise.all(asked)).map(({ code }) => code)).toEqual(Array(6).fill('STORE_UNAVAILABLE'))
  }
  const expectRecovery = () => expect.poll(async () => (await browser.get('/auth/session')).body).toEqual(body)

  const load = startLoad(server)
  await load.reach(30)
  await postgres.crash()
  await load.stop()
  await expectOutage()
  await postgres.start()
  await expectRecovery()
  if (process.platform === 'linux') {
    postgres.signalAll('SIGSTOP')
    await expectOutage().finally(() => postgres.signalAll('SIGCONT'))
    await expectRecovery()
  }
  await expectAllThere(server, load.acknowledged)
  expect((await browser.post('/auth/verify', signed)).status).toBe(200)
  expect(server.output.stdout).toContain('ECONNREFUSED')
  expect(server.output.stdout).not.toContain(PASSWORD)
})

const prlimit = need(findProgram('prlimit'), 'prlimit', 'apt-get install util-linux')

it.runIf(prlimit)(
  'answers STORE_UNAVAILABLE while the disk refuses writes, its own log included, and recovers',
  async () => {
    const [cwd, PORT] = [tempFolder(), await freePort()]
    const { child } = launch('sh', ['-c', `exec "${process.execPath}" "${BIN}" serve >log 2>&1`], {
      cwd,
      env: { PORT },
    })
    const log = () => readFileSync(join(cwd, 'log'), 'utf8')
    await expect.poll(log).toContain('listening')
    const browser = visitor({ origin: `http://localhost:${PORT}`, fetch })
    const { body } = await browser.signIn(newWallet())
    const signed = await browser.prepare(newWallet(), { mode: 'bearer' })
    const limitFiles = (size) => execFileSync(prlimit, ['--pid', String(child.pid), `--fsize=${size}:unlimited`])

    limitFiles(0)
    for (let i = 0; i < 30; i++) {
      const replies = await Promise.all([
        browser.post('/auth/nonce'),
        browser.post('/auth/verify', signed),
        browser.delete('/auth/session'),
      ])
      expect(replies.map(({ code }) => code)).toEqual(Array(3).fill('STORE_UNAVAILABLE'))
    }
    expect((await browser.get('/auth/session')).body).toEqual(body)
    limitFiles('unlimited')
    expect((await browser.post('/auth/verify', signed)).status).toBe(200)
    await expect.poll(log).toMatch(/disk I\/O error|disk is full/)
  },
)

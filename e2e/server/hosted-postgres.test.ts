import { once } from 'node:events'
import { readFileSync } from 'node:fs'
import { connect, createServer } from 'node:net'
import pg from 'pg'
import { beforeAll, describe, expect, it } from 'vitest'
import { httpContextOf } from '../../src/http/create-auth.ts'
import { postgresStore } from '../../src/store/postgres/index.ts'
import { SECRET, startApp } from '../support/app.ts'
import { later } from '../support/needs.ts'
import { countRoundTrips, findPooler, queryPostgres, startPooler, startPostgres } from '../support/postgres.ts'
import { walletgate } from '../support/server.ts'
import { newWallet } from '../support/wallet.ts'

/** A relay that lets each commit of a session through, and then answers as a pooler does that has lost its server. */
async function loseCommits(url: string) {
  const target = new URL(url)
  const fields = Buffer.from('SFATAL\0C08P01\0Mserver conn crashed?\0\0')
  const poolerError = Buffer.concat([Buffer.from([0x45, 0, 0, 0, fields.length + 4]), fields])
  const relay = createServer((client) => {
    const server = connect(Number(target.port), target.hostname)
    let isLost = false
    client.on('data', (bytes) => {
      isLost ||= bytes.includes('insert into "walletgate_sessions"')
      server.write(bytes)
    })
    server.on('data', (bytes) => {
      if (isLost && bytes.includes('COMMIT')) client.end(poolerError)
      else client.write(bytes)
    })
    client.on('error', () => {}).on('close', () => server.destroy())
    server.on('error', () => {})
  })
  await once(relay.listen(0, '127.0.0.1'), 'listening')
  later(() => void relay.close())
  return url.replace(`:${target.port}`, `:${relay.address().port}`)
}

describe.runIf(findPooler())('PostgreSQL as it is hosted', () => {
  let cluster
  const start = (url) => startApp({ url }, { open: postgresStore })
  const command = (url, ...args) => walletgate(args, { env: { DATABASE_URL: url, JWT_SECRET: SECRET } })

  beforeAll(async () => {
    cluster = await startPostgres({ hasTls: true })
    await queryPostgres(
      await cluster.createDatabase(),
      'create role anon; create role authenticated; create role service_role; create role app login',
    )
  })

  it('works through PgBouncer in transaction mode, migrations and races included', async () => {
    const url = await startPooler(await cluster.createDatabase())
    const replicas = await Promise.all([1, 2, 3].map(() => start(url)))
    const wallet = newWallet()
    const members = await Promise.all(
      Array.from({ length: 30 }, (_, i) => replicas[i % 3].member(i % 2 ? wallet : newWallet())),
    )
    expect(new Set(members.map(({ user }) => user.id)).size).toBe(16)
    const seen = await Promise.all(members.map(({ token }, i) => replicas[(i + 1) % 3].auth.getSession(token)))
    expect(seen.map(({ session }) => session.id)).toEqual(members.map(({ session }) => session.id))

    const signed = await replicas[0].visitor().prepare(newWallet(), { mode: 'bearer' })
    const replies = await Promise.all(
      Array.from({ length: 30 }, (_, i) => replicas[i % 3].visitor().post('/auth/verify', signed)),
    )
    expect(replies.map(({ status }) => status).sort()).toEqual([200, ...Array(29).fill(401)])
    expect(replicas.flatMap(({ errors }) => errors)).toEqual([])
  })

  it.each(['directly', 'through PgBouncer'])(
    'signs in with three round trips %s, and checks a session with one',
    async (how) => {
      const url = await cluster.createDatabase()
      const counter = await countRoundTrips(how === 'directly' ? url : await startPooler(url))
      const app = await startApp(
        { url: counter.url, accessRules: { roles: { vip: { accounts: [] } } } },
        { open: postgresStore },
      )
      await app.member()
      await Promise.all(httpContextOf(app.auth).engine.backgroundTasks)
      const [browser, wallet, counts] = [app.visitor(), newWallet(), []]
      for (const request of [
        () => browser.signIn(wallet),
        () => browser.signIn(wallet),
        () => browser.get('/auth/session'),
      ]) {
        counter.count = 0
        counts.push((await request()).body.session && counter.count)
      }
      expect(counts).toEqual([3, 3, 1])
    },
  )

  it('stores nothing of a sign-in that it gave up waiting for', async () => {
    const url = await cluster.createDatabase()
    const [app, blocker] = [await start(url), new pg.Client(url)]
    const signed = await app.visitor().prepare(newWallet(), { mode: 'bearer' })
    await blocker.connect()
    await blocker.query('begin; lock table walletgate_audit')
    expect((await app.visitor().post('/auth/verify', signed)).code).toBe('STORE_UNAVAILABLE')
    await blocker.end()
    expect((await app.visitor().post('/auth/verify', signed)).status).toBe(200)
  })

  it("takes a pooler's own error for an outage, and runs nothing twice", async () => {
    const url = await cluster.createDatabase()
    const app = await start(await loseCommits(url))
    const all = await Promise.all([1, 2, 3].map(() => app.visitor().prepare(newWallet(), { mode: 'bearer' })))
    const codes = await Promise.all(all.map((signed) => app.auth.verify(signed).catch(({ code }) => code)))
    expect(codes).toEqual(Array(3).fill('STORE_UNAVAILABLE'))
    expect(await queryPostgres(url, 'select id from walletgate_sessions')).toHaveLength(3)
  })

  it.each([
    ['a new database', ''],
    ['one of format 1', readFileSync('e2e/fixtures/format-1/postgresql.sql', 'utf8')],
  ])("takes %s out of a web API's reach", async (_, content) => {
    const url = await cluster.createDatabase()
    const grant = (what) => `alter default privileges grant all on ${what} to anon, authenticated, service_role;`
    await queryPostgres(url, `${grant('tables')} ${grant('sequences')} create table public.own (); ${content}`)
    await (await start(url)).member()
    const reachable =
      "select distinct relname from pg_class, aclexplode(relacl) where grantee::regrole::text in ('anon', 'authenticated', 'service_role')"
    expect(await queryPostgres(url, reachable)).toEqual([{ relname: 'own' }])

    await queryPostgres(url, 'grant insert on walletgate_sessions to anon')
    expect(await command(url, 'doctor')).toMatchObject({ status: 1, stdout: expect.stringContaining('as anon') })
    await command(url, 'migrate')
    expect((await command(url, 'doctor')).status).toBe(0)
  })

  it('serves as a role that does not own the tables, once the owner has migrated', async () => {
    const url = await cluster.createDatabase()
    await queryPostgres(url, readFileSync('e2e/fixtures/format-1/postgresql.sql', 'utf8'))
    await queryPostgres(
      url,
      'grant select, insert, update, delete on all tables in schema public to app; grant usage on all sequences in schema public to app',
    )
    const app = await start(url.replace('test:', 'app:'))
    expect((await app.visitor().post('/auth/nonce')).body.error.message).toContain(
      'Run `walletgate migrate` as a role that owns',
    )
    await command(url, 'migrate')
    await queryPostgres(url, 'grant select on walletgate_users to anon')
    expect((await (await app.member()).get('/auth/session')).status).toBe(200)
  })

  it('names the cure for what will not pass by itself', async () => {
    const url = (await cluster.createDatabase()).replace('127.0.0.1', 'localhost')
    const cures = [
      [`${url}?sslmode=verify-full`, 'sslrootcert=<its path>'],
      [`${url}?sslmode=verify-full&sslrootcert=gone.crt`, 'does not exist'],
      [`${url}x`, 'no database of that name'],
      [url.replace('test:', 'nobody:'), 'refused the user'],
      [url, 'There is no database yet'],
    ]
    for (const [given, cure] of cures) {
      const { stderr } = await command(given, 'users', 'list')
      expect(stderr).toContain(cure)
      expect(stderr).not.toMatch(/Try again|hunter2/)
    }
    expect((await command(`${url}?sslmode=verify-full&sslrootcert=${cluster.certificate}`, 'migrate')).status).toBe(0)
  })
})

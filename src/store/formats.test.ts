// Each fixture is a dump of a database that a release wrote, with the tokens that it gave out and what it then listed.
import { once } from 'node:events'
import { readFileSync } from 'node:fs'
import { createServer } from 'node:http'
import { createLocalJWKSet, jwtVerify } from 'jose'
import { describe, expect, it } from 'vitest'
import { SECRET, startApp } from '../../e2e/support/app.ts'
import { OUTAGE, startDiscord } from '../../e2e/support/discord.ts'
import { later } from '../../e2e/support/needs.ts'
import { startReceiver } from '../../e2e/support/receiver.ts'
import { startServer } from '../../e2e/support/server.ts'
import { runSql, SQLITE, stores } from '../../e2e/support/stores.ts'
import { bearer, collect } from '../../e2e/support/visitor.ts'
import { unwrapStore } from '../engine/core/store/store.ts'

/** The settings of a server that takes over a fixture a minute after it was made. */
function takingOver(url, time) {
  const clock = `const now = Date.now, lag = now() - ${time + 60_000}; Date.now = () => now() - lag`
  return {
    DATABASE_URL: url,
    JWT_SECRET: SECRET,
    API_ORIGIN: 'https://login.example',
    NODE_OPTIONS: `--import=data:text/javascript,${encodeURIComponent(clock)}`,
  }
}

async function startFailingEndpoint() {
  const server = createServer((_, response) => response.writeHead(502).end())
  await once(server.listen(0, '127.0.0.1'), 'listening')
  later(() => server.close().closeAllConnections())
  return `http://127.0.0.1:${server.address().port}`
}

describe.each(stores())('a $name database', (kind) => {
  async function load(format) {
    const read = (name) => readFileSync(`e2e/fixtures/format-${format}/${kind.name.toLowerCase()}.${name}`, 'utf8')
    const url = await kind.create()
    await runSql(url, read('sql'))
    return { ...JSON.parse(read('json')), url }
  }

  async function restore(format) {
    const { url, secret = SECRET, time, ...seeded } = await load(format)
    return { ...seeded, time, app: await startApp({ url, secret, now: () => time }, kind) }
  }

  it('of format 1 opens whole: users, tokens, keys, a pending attempt and the audit trail', async () => {
    const { app, time, users, sessions, audit, tokens, accessToken, pending } = await restore(1)
    const { auth } = app
    expect(await collect(auth.admin.listUsers())).toMatchObject(users)
    expect(await collect(auth.admin.listSessions())).toMatchObject(sessions)
    expect(await collect(auth.admin.exportAudit())).toMatchObject(audit)
    for (const { token, sessionId } of tokens)
      expect((await auth.getSession(token))?.session.id ?? null).toBe(sessionId)
    expect(await auth.admin.verifyAudit()).toMatchObject({
      verified: audit.filter(({ message }) => message).length - 1,
      unverifiable: 1,
      mismatches: [],
    })

    const { protectedHeader } = await jwtVerify(accessToken, createLocalJWKSet(await auth.getJwks()), {
      currentDate: new Date(time),
    })
    expect((await auth.getJwks()).keys).toMatchObject([{ kid: protectedHeader.kid }])
    expect((await auth.verify(pending)).user.id).toBe(users[0].id)
  })

  it('of format 5 opens whole: grants, bans, devices, a hand-off, an app with its tokens, and unsent webhooks', async () => {
    const { url, time, adminKey, cookie, banned, handoff, refresh, apps, listings } = await load(5)
    const receiver = await startReceiver()
    const server = await startServer({ ...takingOver(url, time), ...receiver.env })
    const [admin, app] = [server.visitor(bearer(adminKey)), server.visitor()]
    for (const [name, listing] of Object.entries(listings))
      expect((await admin.get(`/auth/admin/${name}`)).body).toMatchObject(listing)
    expect((await app.get('/auth/apps', { cookie })).body).toMatchObject(apps)
    await expect.poll(() => receiver.accepted.map(({ body }) => body).join(), { timeout: 10_000 }).toContain(banned)
    expect((await admin.post('/auth/admin/users', { account: banned })).body.user.disabledAt).not.toBeNull()

    const form = { 'content-type': 'application/x-www-form-urlencoded' }
    const tokens = await app.post('/oidc/token', String(new URLSearchParams(refresh)), form)
    const [{ id }] = listings.users.users
    expect((await app.get('/oidc/userinfo', bearer(tokens.body.access_token))).body).toMatchObject({
      sub: id,
      groups: ['editor'],
    })
    expect((await app.post(`/auth/handoffs/${handoff.id}/finish`, handoff)).body.user.id).toBe(id)
  })

  it('of format 11 opens whole: stored rules, roles, a ticket, a Discord account and a removed app', async () => {
    const { url, time, adminKey, cookie, ticket, removedApp, discord, listings } = await load(11)
    const options = {
      url,
      now: () => time,
      origins: ['https://login.example'],
      rpc: { 1: await startFailingEndpoint() },
    }
    const app = await startApp(options, kind)
    for (const [name, listing] of Object.entries(listings))
      expect((await app.visitor(bearer(adminKey)).get(`/auth/admin/${name}`)).body).toMatchObject(listing)
    expect((await app.visitor().get('/auth/session', { cookie })).body.session.roles).toEqual(['member'])
    expect((await app.visitor().get('/auth/user/export', { cookie })).text).toContain(discord.memberId)
    expect((await app.auth.redeemTicket({ ticket, origin: 'https://login.example' })).roles).toEqual(['member'])

    const store = unwrapStore(kind.open(url))
    expect([...(await store.listLogoutUris()).keys()]).toEqual([removedApp])
    await store.close()
  })

  it('of format 11 keeps its role records through an outage, and reports no change', async () => {
    const { url, time, cookie, listings } = await load(11)
    const rpc = { 1: await startFailingEndpoint() }
    // The stored answers are due to be read again, and still good enough for an outage.
    const now = () => time + 10 * 60_000
    const { auth, visitor } = await startApp({ url, now, origins: ['https://login.example'], rpc }, kind)
    const trail = await collect(auth.admin.exportAudit())
    expect(trail.filter(({ event }) => event === 'role_gained')).toHaveLength(2)

    expect(await auth.admin.syncRoles()).toMatchObject({ users: 2, changed: 0, unanswered: 2 })
    expect((await visitor().get('/auth/session', { cookie })).body.session.roles).toEqual(['member'])
    for (const { id, currentRoles } of listings.users.users)
      expect(await collect(auth.admin.listUsers({ hasRole: currentRoles[0] }))).toMatchObject([{ id, currentRoles }])
    expect(await collect(auth.admin.exportAudit())).toEqual(trail)
  })

  it('of format 11 keeps its Discord connection and mapping, and has rules that can be saved again', async () => {
    const { url, time, adminKey, cookie, discord, listings } = await load(11)
    // Discord is down, so what is shown can only be what was stored.
    const { env } = Object.assign(await startDiscord(), { fault: () => OUTAGE })
    const server = await startServer({
      ...takingOver(url, time),
      ...env,
      DISCORD_GUILD_ID: discord.guildId,
      RPC_URL_1: await startFailingEndpoint(),
    })
    const admin = server.visitor(bearer(adminKey))
    const { roles, backlog } = (await admin.get('/auth/admin/discord')).body
    expect([roles, backlog.connected]).toEqual([discord.mapping, 1])
    expect((await server.visitor().get('/auth/discord', { cookie })).body).toMatchObject({
      account: { id: discord.memberId, name: 'holder' },
      roles: [{ name: 'Holder', isGiven: true }],
    })

    const { rules, version } = listings.rules
    const more = { roles: { ...rules.roles, guest: rules.roles.staff } }
    await admin.send('PUT', '/auth/admin/rules', { rules: more, version })
    expect((await admin.get('/auth/admin/rules')).body).toMatchObject({ rules: more, version: version + 1 })
  })

  it('of format 14 opens whole: the rules in force, losses that are held back, and what Discord confirmed', async () => {
    const { url, time, adminKey, cookie, accessRules, discord, overview } = await load(14)
    const options = {
      url,
      now: () => time,
      origins: ['https://login.example'],
      rpc: { 1: await startFailingEndpoint() },
    }
    const bare = await startApp(options, kind)
    await expect(bare.auth.admin.syncRoles()).rejects.toThrow('The rules in force come from a file')

    const app = await startApp({ ...options, accessRules }, kind)
    expect(overview.held).toEqual([{ role: 'member', losing: 25 }])
    expect((await app.visitor(bearer(adminKey)).get('/auth/admin/roles')).body).toMatchObject(overview)
    expect((await app.visitor().get('/auth/session', { cookie })).body.session.roles).toEqual(['member'])
    expect(await runSql(url, 'select * from walletgate_invited_users')).toHaveLength(25)
    const [update] = await runSql(url, 'select * from walletgate_discord_updates')
    expect(new Date(Number(update.confirmedAt)).toISOString()).toBe(discord.confirmedAt)
  })

  it.each([1, 5, 11, 14])('of format %i migrates to the same tables as a new database has', async (format) => {
    const shape =
      kind === SQLITE
        ? 'select sql from sqlite_schema order by name'
        : `select concat_ws(' ', table_name, column_name, data_type, is_nullable, collation_name) as line from information_schema.columns where table_schema = 'public'
             union select indexdef from pg_indexes where schemaname = 'public' order by 1`
    const apps = [(await restore(format)).app, await startApp({}, kind)]
    const [old, fresh] = await Promise.all(
      apps.map(({ auth, databaseUrl }) => auth.admin.migrate().then(() => runSql(databaseUrl, shape))),
    )
    expect(old).toEqual(fresh)
  })
})

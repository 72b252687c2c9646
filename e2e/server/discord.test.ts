import { beforeAll, describe, expect, it, vi } from 'vitest'
import { unwrapStore } from '../../src/engine/core/store/store.ts'
import { SECRET } from '../support/app.ts'
import { OUTAGE, rateLimit, startDiscord } from '../support/discord.ts'
import { later } from '../support/needs.ts'
import { startReceiver } from '../support/receiver.ts'
import { startServer, walletgate } from '../support/server.ts'
import { dump, runSql, SQLITE, stores } from '../support/stores.ts'
import { bearer, handOff } from '../support/visitor.ts'
import { newWallet } from '../support/wallet.ts'

/** A server whose role `holder` gives the Discord role Holder. */
async function startSite(kind, extra = {}) {
  const [discord, owner, database] = [await startDiscord(), newWallet(), await kind.create()]
  const env = {
    ...discord.env,
    DATABASE_URL: database,
    JWT_SECRET: SECRET,
    API_ORIGIN: 'http://localhost:1',
    ADMIN_ACCOUNTS: owner.address,
    RATE_LIMIT: 'off',
    ...extra,
  }
  const holder = discord.addRole('Holder')
  const store = unwrapStore(kind.open(database))
  later(() => store.close())
  const site = {
    discord,
    database,
    env,
    holder,
    owner,
    server: await startServer(env),
    admin: (method, path, body?) => site.server.visitor(bearer(token)).send(method, `/auth/admin${path}`, body),
    map: (roles) => site.admin('PUT', '/discord/roles', { roles }),
    grant: (member, roles) => site.admin('PATCH', `/users/${member.id}`, { roles }),
    // Past the route, which would ask Discord.
    backlog: async () => store.readDiscordBacklog(await store.readDiscordMapping(discord.guild.id)),
    settled: () => vi.waitFor(async () => expect((await site.backlog()).waiting).toBe(0), 30_000),

    async signIn() {
      const [client, wallet] = [site.server.visitor(), newWallet()]
      return { ...client, wallet, id: (await client.signIn(wallet)).body.user.id }
    },
    /** The path to which Discord sends `client` back, once `user` has agreed. */
    async agree(client, user) {
      const { headers } = await client.get('/discord/connect')
      return discord.authorize(headers.get('location'), user).slice(site.server.origin.length)
    },
    connect: async (client, user) => client.get(await site.agree(client, user)),
    async addMember(roles = ['holder'], user = discord.join(discord.newUser('alice'))) {
      const member = { ...(await site.signIn()), user, roles: () => discord.rolesOf(user) }
      await site.grant(member, roles)
      expect((await site.connect(member, user)).status).toBe(303)
      return member
    },
    async addHolder() {
      const member = await site.addMember()
      await site.settled()
      expect(member.roles()).toEqual(['Holder'])
      return member
    },
  }
  const { token } = (await site.server.visitor().signIn(owner, { mode: 'bearer' })).body
  expect((await site.map({ holder: holder.id })).status).toBe(200)
  return site
}

const shownTo = async (client) => (await client.get('/auth/discord')).body
/** The route of the question that a callback has led to, if any. */
const moveOf = ({ headers }) => /\?move=(\w+)/.exec(headers.get('location'))?.[1].replace(/^/, '/auth/discord/moves/')
const refusalOn = ({ text }) => JSON.parse(decodeURIComponent(/data-config="([^"]*)"/.exec(text)[1])).refusal

describe.each(stores())('on $name', (kind) => {
  let site
  let discord
  beforeAll(async () => {
    site = await startSite(kind)
    discord = site.discord
  })

  it('follows a grant, and touches no other role and nobody who has not connected', async () => {
    const other = discord.addRole('Moderator')
    const stranger = discord.join(discord.newUser('stranger'), { roles: [site.holder.id] })
    const member = await site.addMember(['holder'], discord.join(discord.newUser('alice'), { roles: [other.id] }))
    await site.settled()
    expect(member.roles()).toEqual(['Holder', 'Moderator'])
    expect(await shownTo(member)).toEqual({
      account: {
        id: member.user.id,
        name: 'alice',
        standing: 'member',
        confirmedAt: expect.stringMatching(/^20.*Z$/),
        isWaiting: false,
        isDelayed: false,
      },
      roles: [{ name: 'Holder', isGiven: true, change: null, isBlocked: false, lack: null }],
    })
    await site.grant(member, [])
    await site.settled()
    expect([member.roles(), discord.rolesOf(stranger)]).toEqual([['Moderator'], ['Holder']])
    expect((await shownTo(member)).roles[0].lack.message).toContain('has not been granted the role "holder"')
  })

  it('follows an import, and a ban and its lifting, by a command that has no Discord settings', async () => {
    const member = await site.addMember([])
    await site.settled()
    await site.admin('POST', '/imports?roles=holder', member.wallet.address)
    await expect.poll(member.roles).toEqual(['Holder'])
    const env = { DATABASE_URL: site.database }
    await walletgate(['users', 'disable', member.wallet.address], { env })
    await expect.poll(member.roles).toEqual([])
    await site.admin('PATCH', `/users/${member.id}`, { disabled: false })
    await expect.poll(member.roles).toEqual(['Holder'])
  })

  it.each([
    ['disconnection', (member) => member.delete('/auth/discord')],
    ['deletion', (member) => site.admin('DELETE', `/users/${member.id}`)],
    ['erasure', (member) => site.admin('DELETE', `/users/${member.id}?erase=true`)],
  ])('takes the roles away after %s, and then keeps nothing of the account', async (_, end) => {
    const member = await site.addHolder()
    const { discord: exported } = (await member.get('/auth/user/export')).body
    expect(exported).toMatchObject({ id: member.user.id, name: 'alice', roleIds: [site.holder.id] })
    expect((await end(member)).status).toBe(200)
    await site.settled()
    expect(member.roles()).toEqual([])
    expect(await dump(site.database)).not.toContain(member.user.id)
  })

  it('keeps one Discord account to one user, and the other way round', async () => {
    const [first, second] = [await site.addHolder(), await site.addMember([])]
    const alt = discord.join(discord.newUser('alt'))
    await site.connect(first, alt)
    await site.settled()
    expect([first.roles(), discord.rolesOf(alt)]).toEqual([[], ['Holder']])
    await second.post(moveOf(await site.connect(second, alt)))
    await site.settled()
    expect([discord.rolesOf(alt), (await shownTo(first)).account]).toEqual([[], null])
    const { audit } = (await first.get('/auth/user/export')).body
    expect(audit.map(({ event }) => event).filter((event) => event.startsWith('discord'))).toEqual(
      ['connected', 'disconnected', 'connected', 'disconnected'].map((end) => `discord_${end}`),
    )
  })

  it('gives an account to one of several users who connect it at once', async () => {
    const user = discord.join(discord.newUser('shared'))
    const members = await Promise.all([1, 2, 3, 4].map(site.signIn))
    const paths = await Promise.all(members.map((member) => site.agree(member, user)))
    const replies = await Promise.all(members.map((member, index) => member.get(paths[index])))
    expect(replies.map(({ status }) => status)).toEqual([303, 303, 303, 303])
    expect(replies.filter(moveOf)).toHaveLength(3)
    await Promise.all(members.map((member, index) => moveOf(replies[index]) && member.post(moveOf(replies[index]))))
    expect((await Promise.all(members.map(shownTo))).filter(({ account }) => account)).toHaveLength(1)
  })

  it("takes another user's account only on an answer that works once, for ten minutes, in the session that was asked", async () => {
    const [owner, taker, elsewhere] = [await site.addHolder(), await site.signIn(), site.server.visitor()]
    await elsewhere.signIn(taker.wallet)
    const expired = moveOf(await site.connect(taker, owner.user))
    await runSql(site.database, 'update walletgate_artifacts set "expiresAt" = 1')
    const move = moveOf(await site.connect(taker, owner.user))
    expect((await taker.get(move)).body).toEqual({ name: 'alice' })
    const refused = [
      await taker.post(expired),
      await elsewhere.get(move),
      await elsewhere.post(move),
      await owner.post(move),
    ]
    expect(refused.map(({ code }) => code)).toEqual(Array(4).fill('NOT_FOUND'))
    expect([(await shownTo(owner)).account.id, (await shownTo(taker)).account]).toEqual([owner.user.id, null])

    const answers = await Promise.all([1, 2, 3].map(() => taker.post(move)))
    expect(answers.map(({ status }) => status).sort()).toEqual([200, 404, 404])
    expect([(await shownTo(owner)).account, (await shownTo(taker)).account.id]).toEqual([null, owner.user.id])
  })

  it('waits for a member to join and to accept the rules, and finds one who rejoined by the daily resync', async () => {
    const member = await site.addMember(['holder'], discord.newUser('late'))
    const check = async () => {
      await site.settled()
      await member.post('/auth/discord/sync')
      await site.settled()
      return [(await shownTo(member)).account.standing, member.roles()]
    }
    expect(await check()).toEqual(['absent', undefined])
    discord.join(member.user, { pending: true })
    expect(await check()).toEqual(['pending', []])
    discord.join(member.user)
    expect(await check()).toEqual(['member', ['Holder']])

    discord.join(member.user)
    await runSql(site.database, 'update walletgate_discord_updates set "waitsSince" = "waitsSince" - 86400000')
    await expect.poll(member.roles).toEqual(['Holder'])
  })

  it('follows both ways when nothing changes but the role that signing in requires', async () => {
    const [refused, admitted] = [await site.addHolder(), await site.addHolder()]
    const roles = { member: { accounts: [site.owner.address, admitted.wallet.address] } }
    const save = async (rules, version) =>
      expect((await site.admin('PUT', '/rules', { rules, version })).status).toBe(200)
    await save({ roles }, 0)
    await expect
      .poll(async () => (await site.admin('GET', '/roles')).body.roles)
      .toContainEqual(expect.objectContaining({ count: 2, name: 'member' }))
    await site.settled()

    await save({ require: 'member', roles }, 1)
    await expect.poll(refused.roles).toEqual([])
    expect([(await refused.get('/auth/discord')).status, admitted.roles()]).toEqual([403, ['Holder']])
    await save({ roles }, 2)
    await expect.poll(refused.roles).toEqual(['Holder'])
  })

  it('takes away a role that is no longer mapped, and keeps one that another role still gives', async () => {
    const [member, patron] = [await site.addHolder(), await site.addMember(['holder', 'patron'])]
    await site.map({ holder: discord.addRole('Collector').id, patron: site.holder.id })
    await expect.poll(() => [member.roles(), patron.roles()]).toEqual([['Collector'], ['Collector', 'Holder']])
    await site.map({})
    await expect.poll(() => [member.roles(), patron.roles()]).toEqual([[], []])
    await site.map({ holder: site.holder.id })
    await expect.poll(member.roles).toEqual(['Holder'])
  })
})

describe('connecting', () => {
  let site
  let discord
  beforeAll(async () => {
    site = await startSite(SQLITE, { DEBUG: '1' })
    discord = site.discord
  })

  it("connects nobody by a forged, replayed, expired or other user's state, and asks Discord nothing", async () => {
    const [member, other, user] = [await site.signIn(), await site.signIn(), discord.newUser('mallory')]
    const spent = await site.agree(member, user)
    await member.get(spent)
    await member.delete('/auth/discord')
    await site.settled()
    const expired = await site.agree(member, user)
    await runSql(site.database, `update walletgate_artifacts set "expiresAt" = 1 where "consumedAt" is null`)
    const fresh = await site.agree(member, user)
    const elsewhere = site.server.visitor()
    await elsewhere.signIn(member.wallet)
    discord.calls.length = 0

    for (const [client, path] of [
      [member, fresh.replace(/state=\w+/, `state=${'0'.repeat(32)}`)],
      [member, fresh.replace(/&state=\w+/, '')],
      [member, fresh.replace(/state=\w+/, /state=\w+/.exec(spent)[0])],
      [member, expired],
      [other, fresh],
      [elsewhere, fresh],
    ]) {
      const reply = await client.get(path)
      expect([reply.status, refusalOn(reply)]).toEqual([400, expect.stringContaining('Connect again')])
      expect((await shownTo(client)).account).toBeNull()
    }
    expect((await site.server.visitor().get(fresh)).status).toBe(401)
    expect(discord.calls).toEqual([])
    expect((await member.get(fresh)).status).toBe(303)
  })

  it('says why when the member declines, the code is wrong, or Discord is down', async () => {
    const [member, user] = [await site.signIn(), discord.newUser('bob')]
    const tryWith = async (code) =>
      refusalOn(await member.get((await site.agree(member, user)).replace(/code=[^&]+/, code)))
    expect(await tryWith('error=access_denied')).toContain('not allowed at Discord')
    expect(await tryWith('code=wrong')).toContain('did not confirm')
    discord.fault = (call) => call.includes('oauth2') && OUTAGE
    const warnings = async () =>
      (await site.admin('GET', '/discord')).body.warnings.filter((text) => /could not connect/.test(text))
    const plain = 'Discord could not be connected just now. Try again later, and tell an admin if it keeps happening.'
    expect([await tryWith('$&'), await warnings()]).toEqual([plain, [expect.stringContaining('Discord answered 502.')]])
    discord.fault = (call) => call.includes('oauth2') && [401, { error: 'invalid_client' }]
    expect([await tryWith('$&'), await warnings()]).toEqual([plain, [expect.stringContaining('DISCORD_CLIENT_SECRET')]])
    await site.server.waitFor(/does not accept DISCORD_CLIENT_ID/)
    discord.fault = undefined
    expect((await shownTo(member)).account).toBeNull()
    await site.connect(member, user)
    expect(await warnings()).toEqual([])
  })

  it('lets a hand-off make a first connection, but neither replace nor end one, and an API token none', async () => {
    const [taken, own] = [await site.addHolder(), discord.newUser('phone')]
    const phone = await handOff(site.server.visitor, newWallet())
    expect((await site.connect(phone, taken.user)).status).toBe(403)
    expect((await site.connect(phone, own)).status).toBe(303)
    expect((await site.connect(phone, discord.newUser('thief'))).status).toBe(403)
    expect((await phone.delete('/auth/discord')).code).toBe('ACCESS_DENIED')
    expect([(await shownTo(phone)).account.id, (await shownTo(taken)).account.id]).toEqual([own.id, taken.user.id])

    const script = site.server.visitor(bearer((await taken.post('/auth/sessions', { name: 'script' })).body.token))
    expect([(await script.get('/discord/connect')).status, (await script.delete('/auth/discord')).status]).toEqual([
      403, 403,
    ])
    expect((await site.server.visitor().get('/discord/connect')).headers.get('location')).toBe('/discord')
  })

  it('lets only an admin map, and only to a role that the bot can give', async () => {
    const refusal = async (roles) => {
      const { status, body } = await site.map(roles)
      return status === 400 && body.error.message
    }
    expect(await refusal({ holder: discord.addRole('Staff', { position: 11 }).id })).toContain('not below')
    expect(await refusal({ holder: discord.addRole('Booster', { managed: true }).id })).toContain('only Discord')
    expect(await refusal({ holder: discord.env.DISCORD_GUILD_ID })).toContain('only Discord')
    expect(await refusal({ holder: '../../1' })).toContain('does not exist')
    expect(await refusal({ holder: Number(site.holder.id) })).toContain('as text')
    expect(await refusal({ 'two words': site.holder.id })).toContain('two words')
    const member = await site.signIn()
    expect((await member.send('PUT', '/auth/admin/discord/roles', { roles: {} })).status).toBe(403)
    expect((await member.get('/auth/admin/discord')).status).toBe(403)
    expect((await site.admin('GET', '/discord')).body).toMatchObject({
      roles: { holder: site.holder.id },
      mistakes: [],
    })
  })

  it('names each of the usual mistakes, to the console and in doctor', async () => {
    await site.settled()
    const { botRole, bot } = discord
    const mistakes = [
      ['does not accept DISCORD_BOT_TOKEN', discord, { botToken: 'reset' }],
      ['not in the Discord server', discord.members, bot.id],
      ['lacks the permission Manage Roles', botRole, { permissions: '0' }],
      ['"Holder" is not below', site.holder, { position: botRole.position + 1 }],
      ['Anyone can pick the Discord role "Holder"', site.holder, { flags: 1 }],
      ['"Holder" was deleted', discord.roles, site.holder.id],
    ]
    for (const [words, target, change] of mistakes) {
      const before = target instanceof Map ? target.get(change) : { ...target }
      target instanceof Map ? target.delete(change) : Object.assign(target, change)
      expect((await site.admin('GET', '/discord')).body.mistakes).toEqual([expect.stringContaining(words)])
      expect(await site.server.command('doctor')).toMatchObject({ status: 1, stdout: expect.stringContaining(words) })
      target instanceof Map ? target.set(change, before) : Object.assign(target, before)
    }
    expect((await site.server.command('doctor')).stdout).toContain('The bot is in "Example Club"')
  })

  it('warns of two-factor authentication, and of a mapped role that nobody can have', async () => {
    const warnings = async () => (await site.admin('GET', '/discord')).body.warnings
    expect(await warnings()).toEqual([])
    discord.guild.mfa_level = 1
    await site.map({ holder: site.holder.id, renamed: site.holder.id })
    const words = [
      'requires two-factor authentication',
      '"renamed" is mapped to the Discord role "Holder", but no rule',
    ]
    expect(await warnings()).toEqual(words.map((each) => expect.stringContaining(each)))
    const { stdout } = await site.server.command('doctor')
    expect(words.filter((each) => !stdout.includes(each))).toEqual([])
    discord.guild.mfa_level = 0
    await site.map({ holder: site.holder.id })
  })

  it('gives no role to a member who has lost the required one', async () => {
    const member = await site.addMember(['holder', 'member'])
    await expect.poll(member.roles).toEqual(['Holder'])
    const rules = { require: 'member', roles: { member: { accounts: [site.owner.address] } } }
    expect((await site.admin('PUT', '/rules', { rules, version: 0 })).status).toBe(200)
    await site.grant(member, ['holder'])
    await expect.poll(member.roles).toEqual([])
    await site.admin('PUT', '/rules', { rules: { roles: {} }, version: 1 })
  })

  it("has revoked each member's token, and logged and stored none", async () => {
    await site.addHolder()
    await site.server.stop()
    const kept = site.server.output.stdout + site.server.output.stderr + (await dump(site.database))
    expect(kept).toContain('/discord/callback')
    expect(discord.secrets.filter((secret) => kept.includes(secret))).toEqual([])
    expect(discord.tokens.size).toBe(0)
  })
})

describe('when Discord fails', () => {
  let site
  let discord
  let receiver
  let members
  const everyone = () => members.flatMap((member) => member.roles())
  const lastError = async () => (await site.backlog()).lastError

  beforeAll(async () => {
    receiver = await startReceiver()
    site = await startSite(SQLITE, { ...receiver.env, AUTH_WEBHOOK_EVENTS: 'sign_in' })
    discord = site.discord
    members = await Promise.all(Array.from({ length: 20 }, () => site.addMember()))
    await site.settled()
  })

  it.each([
    ['a revoked token', () => [discord, { botToken: 'reset' }], 'DISCORD_BOT_TOKEN'],
    ['a demand for two factors', () => [discord.guild, { mfa_level: 1 }], 'two-factor'],
    ['an outage', () => [discord, { fault: () => OUTAGE }], '502'],
    ['a 429', () => [discord, { fault: () => rateLimit(3) }], 'pause'],
    ['a 429 that names no pause', () => [discord, { fault: () => rateLimit(0) }], 'pause'],
  ])('makes a handful of requests after %s, and clears the backlog once it is over', async (words, fault, reason) => {
    const [target, change] = fault()
    const before = { ...target }
    const role = discord.addRole(words)
    Object.assign(target, change)
    discord.statuses.length = 0
    // Past the route, which would ask Discord first.
    const mapping = JSON.stringify([{ role: 'holder', id: role.id, name: words }])
    await runSql(
      site.database,
      `update walletgate_discord_mappings set roles = '${mapping}', "changedAt" = ${Date.now()}`,
    )
    await expect.poll(lastError).toContain(reason)
    expect((await site.backlog()).waiting).toBe(20)
    expect(discord.statuses.filter((status) => status >= 400).length).toBeLessThan(8)

    Object.assign(target, before)
    await site.settled()
    expect(everyone()).toEqual(Array(20).fill(words))
  })

  it('passes over a role that was deleted, and gives the others', async () => {
    const gone = discord.addRole('Gone')
    await site.map({ holder: site.holder.id, patron: gone.id })
    await expect.poll(everyone).toEqual(Array(20).fill('Holder'))
    discord.roles.delete(gone.id)
    const member = await site.addMember(['holder', 'patron'])
    await site.settled()
    expect((await shownTo(member)).roles.map(({ isGiven }) => isGiven)).toEqual([true, false])
  })

  it('keeps the id of an erased member for 30 days at most, if their roles cannot be taken away', async () => {
    const member = members.pop()
    discord.fault = () => OUTAGE
    await site.admin('DELETE', `/users/${member.id}?erase=true`)
    const store = unwrapStore(SQLITE.open(site.database))
    const { since } = await store.findDiscordAccount('discordId', member.user.id)
    await store.pruneSessions(since)
    expect(await store.findDiscordAccount('discordId', member.user.id)).toMatchObject({ userId: null, name: null })
    await store.pruneSessions(since + 1)
    await store.close()
    expect(await dump(site.database)).not.toContain(member.user.id)
    discord.fault = undefined
    await site.settled()
  })

  it('delays no sign-in or webhook while Discord hangs, and loses no change to kill -9', async () => {
    const [member] = members
    discord.calls.length = 0
    discord.fault = (call) => call.startsWith('DELETE') && new Promise(() => {})
    await site.admin('DELETE', `/users/${member.id}?erase=true`)
    await expect.poll(() => discord.calls.at(-1)).toMatch(/^DELETE/)
    const { id } = await site.signIn()
    await expect.poll(() => receiver.events().map(({ data }) => data.userId)).toContain(id)

    await site.server.stop('SIGKILL')
    discord.fault = undefined
    expect(member.roles()).toEqual(['Holder'])
    // The dead server's claim runs out, and so does the time in which its request could still be applied.
    await runSql(
      site.database,
      'update walletgate_discord_updates set "notBefore" = 1, "unansweredAt" = "unansweredAt" - 120000',
    )
    site.server = await startServer(site.env)
    await site.settled()
    expect(member.roles()).toEqual([])
    expect(await dump(site.database)).not.toContain(member.user.id)
  })

  it('takes back a role that was lost while its slow request was under way, beside another replica', async () => {
    const [member] = [await site.addMember([]), await site.settled()]
    const other = await startServer(site.env)
    let release
    discord.fault = (call) => call.startsWith('PUT') && new Promise((resolve) => (release = resolve))
    await site.grant(member, ['holder'])
    await expect.poll(() => release).toBeDefined()
    await site.grant(member, [])
    discord.calls.length = 0
    release()
    await site.settled()
    expect([member.roles(), discord.calls.filter((call) => !call.startsWith('GET'))]).toEqual([
      [],
      [expect.stringMatching(/^DELETE/)],
    ])
    await other.stop()
  })
})

it('has no route for Discord unless it is set up', async () => {
  const client = (await startServer()).visitor()
  const replies = await Promise.all(['/discord', '/discord/connect', '/auth/discord'].map((path) => client.get(path)))
  expect(replies.map(({ status }) => status)).toEqual([404, 404, 404])
})

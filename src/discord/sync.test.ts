import { describe, expect, it, vi } from 'vitest'
import { SECRET, startApp } from '../../e2e/support/app.ts'
import { OUTAGE, rateLimit, startDiscord as startStandIn } from '../../e2e/support/discord.ts'
import { later } from '../../e2e/support/needs.ts'
import { runSql, SQLITE, stores } from '../../e2e/support/stores.ts'
import { closeEngine, createEngine } from '../engine/core/engine.ts'
import { DAY_MS } from '../util/duration.ts'
import { createApi } from './api.ts'
import { startDiscord } from './start.ts'

/**
 * An embedded engine that knows nothing of Discord, and a bot on the same database. `holder` gives Holder and `patron`
 * gives Patron. The clock stands still unless a test moves it.
 */
async function startSite(kind = SQLITE) {
  const [discord, clock] = [await startStandIn(), { now: Date.now() }]
  const now = () => clock.now
  const { auth, databaseUrl, member: signIn } = await startApp({ now }, kind)
  const { env } = discord
  const settings = {
    clientId: env.DISCORD_CLIENT_ID,
    clientSecret: env.DISCORD_CLIENT_SECRET,
    botToken: env.DISCORD_BOT_TOKEN,
    guildId: env.DISCORD_GUILD_ID,
    apiUrl: env.DISCORD_API_URL,
  }
  const [holder, patron] = [discord.addRole('Holder'), discord.addRole('Patron')]
  await auth.admin.migrate()

  function startBot() {
    const options = { secret: SECRET, origins: ['https://app.example'], now, onError() {} }
    const engine = createEngine({ ...options, store: kind.open(databaseUrl) })
    const stop = () => closeEngine(engine)
    later(stop)
    return { ...startDiscord(engine, settings), engine, stop }
  }

  const site = {
    discord,
    settings,
    clock,
    holder,
    patron,
    admin: auth.admin,
    sql: (text) => runSql(databaseUrl, text),
    startBot,
    bot: startBot(),
    map: (roles) => site.bot.mapRoles({ engine: site.bot.engine, name: 'operator', by: 'process' }, { roles }),
    waiting: async () => {
      const { store } = site.bot.engine
      return (await store.readDiscordBacklog(await store.readDiscordMapping(settings.guildId))).waiting
    },
    settled: (waiting = 0) => expect.poll(site.waiting).toBe(waiting),
    changes: () => discord.calls.filter((call) => !call.startsWith('GET')),
    refusals: () => discord.statuses.filter((status) => status === 403).length,

    async addMember(...roles) {
      const [{ user, session, signer }, account] = [await signIn(), discord.join(discord.newUser('alice'))]
      for (const role of roles) await auth.admin.grantRole(user.id, role)
      const by = { id: session.id, userId: user.id, account: signer.account, isHandedOff: 0 }
      await site.bot.engine.store.connectDiscord(by, { discordId: account.id, name: 'alice' }, now())
      return {
        id: user.id,
        discordId: account.id,
        address: signer.address,
        roles: () => discord.rolesOf(account),
        disconnect: () => site.bot.engine.store.disconnectDiscord(by, now()),
      }
    },
    /** Accounts as release 0.3 stored them, of users who have no role and are not in the guild. */
    addCrowd: (size) =>
      site.sql(`with recursive n(i) as (select 1 union all select i + 1 from n where i < ${size})
        insert into walletgate_users (id, "createdAt") select 'u' || i, 1 from n;
        insert into walletgate_discord_accounts (id, "discordId", "userId", since, "lookedAt", "givenRoles")
        select id, '9' || substr(id, 2), id, 1, ${now() - 1}, '[]' from walletgate_users where id like 'u%'`),
    /** Keeps Discord from answering the next such call until `release`, which may give a fault. */
    hold(start) {
      let release
      const released = new Promise((resolve) => (release = resolve))
      const reached = new Promise((resolve) => {
        discord.fault = (call, apply) => {
          if (!call.startsWith(start)) return undefined
          discord.fault = undefined
          resolve(apply)
          return released
        }
      })
      return { reached, release }
    },
  }
  await site.map({ holder: holder.id, patron: patron.id })
  return site
}

describe.each(stores())('on $name', (kind) => {
  it('lets only a role above the bot wait, asks for it never, and puts it right once the bot is above it', async () => {
    const site = await startSite(kind)
    const banned = await site.addMember('holder', 'patron')
    await site.settled()
    site.patron.position = 5
    site.clock.now += 15_000
    const members = [await site.addMember('holder', 'patron'), await site.addMember('holder', 'patron')]
    await site.admin.disableUser(banned.id)
    const everyone = () => [banned, ...members].map((member) => member.roles())
    await expect.poll(everyone).toEqual([['Patron'], ['Holder'], ['Holder']])
    const { mistakes, backlog } = await site.bot.showSetup()
    expect([mistakes, backlog.waiting]).toEqual([[expect.stringContaining('"Patron" is not below')], 3])

    site.discord.botRole.position = 6
    site.clock.now += 15_000
    await site.settled()
    expect(everyone()).toEqual([[], ['Holder', 'Patron'], ['Holder', 'Patron']])
    expect(site.refusals()).toBe(0)
  })

  it('takes away a role whose slow request was applied and answered 502, while its member disconnected', async () => {
    const site = await startSite(kind)
    site.startBot()
    const [member, other] = [await site.addMember(), await site.addMember()]
    await site.settled()
    const { reached, release } = site.hold('PUT')
    await site.admin.grantRole(member.id, 'holder')
    const apply = await reached
    await member.disconnect()
    // Once this is given, the other replica has had its chance at the first member.
    await site.admin.grantRole(other.id, 'holder')
    await expect.poll(other.roles).toEqual(['Holder'])
    apply()
    release(OUTAGE)
    await expect.poll(async () => (await site.bot.showSetup()).backlog.lastError).toBe('Discord answered 502.')
    site.clock.now += 1000
    await expect.poll(member.roles).toEqual([])
  })

  it('queues nothing while no bot runs, and catches up when one is back, with the bans first', async () => {
    const site = await startSite(kind)
    const [member, banned] = [await site.addMember(), await site.addMember('holder')]
    await site.settled()
    await site.bot.stop()
    const countRows = () =>
      site.sql('select count(*) from walletgate_outbox union all select count(*) from walletgate_discord_updates')
    const before = await countRows()
    for (const role of ['a', 'b', 'c', 'holder']) await site.admin.grantRole(member.id, role)
    site.clock.now += 1000
    await site.admin.disableUser(banned.id)
    expect(await countRows()).toEqual(before)
    site.discord.calls.length = 0
    site.bot = site.startBot()
    await site.settled()
    expect([member.roles(), banned.roles()]).toEqual([['Holder'], []])
    expect(site.changes()).toEqual([expect.stringMatching(/^DELETE/), expect.stringMatching(/^PUT/)])
  })

  it('takes over what release 0.3 connected and queued', async () => {
    const site = await startSite(kind)
    const [member, banned] = [await site.addMember(), await site.addMember('holder')]
    await site.settled()
    await site.bot.stop()
    await site.admin.grantRole(member.id, 'holder')
    await site.admin.disableUser(banned.id)
    await site.sql(`delete from walletgate_discord_updates;
      insert into walletgate_outbox (receiver, payload, "createdAt", tries, "dueAt")
      select 'discord', id, 1, 0, ${site.clock.now} from walletgate_discord_accounts where "userId" = '${banned.id}'`)
    site.bot = site.startBot()
    await site.settled()
    expect([member.roles(), banned.roles()]).toEqual([['Holder'], []])
    expect(await site.sql('select id from walletgate_outbox')).toEqual([])
  })

  it('counts everyone who waits for a new mapping, and lets a ban pass them', async () => {
    const site = await startSite(kind)
    const banned = await site.addMember('holder')
    await site.settled()
    await site.addCrowd(2000)
    const { reached, release } = site.hold(`GET /guilds/${site.settings.guildId}/members/9`)
    site.clock.now += 60_000
    await reached
    expect((await site.map({ holder: site.holder.id })).backlog.waiting).toBe(2001)
    await site.admin.disableUser(banned.id)
    site.discord.calls.length = 0
    release()
    await expect.poll(banned.roles).toEqual([])
    expect(site.discord.calls[0]).toContain(banned.discordId)
  })

  it('is held up by nothing that was stamped while the clock was a day ahead', async () => {
    const site = await startSite(kind)
    const member = await site.addMember()
    await site.settled()
    site.clock.now += DAY_MS
    await site.map({ holder: site.patron.id })
    await site.settled()
    site.discord.fault = (call) => call.startsWith('PUT') && rateLimit(3)
    await site.admin.grantRole(member.id, 'holder')
    await expect.poll(async () => (await site.bot.showSetup()).backlog.lastError).toContain('pause')
    site.discord.fault = undefined
    site.clock.now -= DAY_MS
    await expect.poll(member.roles).toEqual(['Patron'])
    await site.settled()
  })
})

it('is refused once, not for each member, by a role that has just been moved, and stops waiting if it is unmapped', async () => {
  const site = await startSite()
  const first = await site.addMember('patron')
  await site.settled()
  site.patron.position = 5
  const members = [await site.addMember('holder', 'patron'), await site.addMember('holder', 'patron')]
  await expect.poll(() => members.flatMap((member) => member.roles())).toEqual(['Holder', 'Holder'])
  expect(site.refusals()).toBe(1)

  await site.map({ holder: site.holder.id, patron: site.patron.id, vip: site.holder.id })
  expect((await site.map({ holder: site.holder.id })).mistakes).toEqual([])
  await site.settled()
  expect([first.roles(), site.refusals()]).toEqual([['Patron'], 1])
  site.patron.position = 1
  site.clock.now += 15_000
  await expect.poll(first.roles).toEqual([])
})

it("ranks roles of the bot's own position by the lower id", async () => {
  const site = await startSite()
  const { botRole, addRole } = site.discord
  const older = addRole('Older', { id: '999999999999999999' })
  expect([site.holder.position, older.position]).toEqual([botRole.position, botRole.position])
  await expect(site.map({ holder: older.id })).rejects.toThrow('"Older" is not below')
  const { guild } = await site.bot.showSetup()
  expect(guild.roles.map(({ name }) => name)).toEqual(['Older', 'Gate', 'Holder', 'Patron', '@everyone'])
  await expect.poll((await site.addMember('holder')).roles).toEqual(['Holder'])
})

it('takes away a role that Discord applies long after its 502, and only then forgets the account', async () => {
  const site = await startSite()
  const { reached, release } = site.hold('PUT')
  const member = await site.addMember('holder')
  const apply = await reached
  await member.disconnect()
  release(OUTAGE)
  await expect.poll(async () => (await site.bot.showSetup()).backlog.lastError).toBe('Discord answered 502.')
  site.clock.now += 1000
  await site.settled()
  apply()
  expect(member.roles()).toEqual(['Holder'])
  site.clock.now += 20_000
  await expect.poll(member.roles).toEqual([])
  await site.settled()
  site.clock.now += 100_000
  await expect.poll(() => site.sql('select id from walletgate_discord_accounts')).toEqual([])
})

it('goes on doubting a request although the clock is a day ahead for a moment', async () => {
  const site = await startSite()
  const { reached, release } = site.hold('PUT')
  const member = await site.addMember('holder')
  const apply = await reached
  await member.disconnect()
  release(OUTAGE)
  await expect.poll(async () => (await site.bot.showSetup()).backlog.lastError).toBe('Discord answered 502.')
  site.clock.now += DAY_MS
  await site.settled()
  apply()
  site.clock.now -= DAY_MS - 1000
  await expect.poll(member.roles).toEqual([])
})

it('takes back a role whose request outlasted its claim, and was overtaken by another replica', async () => {
  const site = await startSite()
  const { reached, release } = site.hold('PUT')
  const member = await site.addMember('holder')
  await reached
  site.startBot()
  await site.admin.ungrantRole(member.id, 'holder')
  site.clock.now += 20_000
  await site.settled()
  release()
  await expect.poll(() => site.changes().at(-1)).toMatch(/^DELETE/)
  await expect.poll(member.roles).toEqual([])
})

it('delays no other member, and no other role, for a request that keeps failing', async () => {
  const site = await startSite()
  const [unlucky, other] = [await site.addMember('holder', 'patron'), await site.addMember('holder')]
  await site.settled()
  site.discord.fault = (call) => call.endsWith(`${unlucky.discordId}/roles/${site.holder.id}`) && OUTAGE
  await site.admin.disableUser(unlucky.id)
  await site.admin.ungrantRole(other.id, 'holder')
  await expect.poll(() => [unlucky.roles(), other.roles()]).toEqual([['Holder'], []])
})

it('finds a member who rejoined within a day, and keeps what Discord confirmed, and when', async () => {
  const site = await startSite()
  const member = await site.addMember('holder')
  await site.settled()
  site.discord.members.get(member.discordId).roles = []
  site.clock.now += DAY_MS
  await expect
    .poll(() => site.sql('select "confirmedRoles", "confirmedAt" from walletgate_discord_updates'))
    .toEqual([{ confirmedRoles: `["${site.holder.id}"]`, confirmedAt: site.clock.now }])
  expect(member.roles()).toEqual(['Holder'])
})

it('keeps to no rate limit that was noted while the clock was a day ahead', async () => {
  const { discord, settings, bot } = await startSite()
  await bot.stop()
  const api = createApi(settings, () => {})
  const ahead = vi.spyOn(Date, 'now').mockReturnValue(Date.now() + DAY_MS)
  const spent = { 'x-ratelimit-limit': '5', 'x-ratelimit-remaining': '0', 'x-ratelimit-reset-after': '1' }
  discord.fault = (_, apply) => [200, apply()[1], spent]
  await api.findMember(discord.bot.id).finally(() => ahead.mockRestore())
  discord.fault = undefined
  expect(await api.findMember(discord.bot.id)).toMatchObject({ roles: [discord.botRole.id] })
})

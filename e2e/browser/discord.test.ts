import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { beforeAll, describe, expect, it } from 'vitest'
import { CHROMIUM, installWallet, newProfile } from '../support/browser.ts'
import { httpError, startChain, startRelay } from '../support/chain.ts'
import { OUTAGE, startDiscord } from '../support/discord.ts'
import { tempFolder } from '../support/needs.ts'
import { failRequests, holdRequests } from '../support/network.ts'
import { alertOf, announced, busy, click, review, signedIn } from '../support/page.ts'
import { startServer } from '../support/server.ts'
import { deployTokens } from '../support/tokens.ts'
import { newWallet } from '../support/wallet.ts'

describe.runIf(CHROMIUM)('Discord roles in Chromium', () => {
  const [owner, wallet] = [newWallet(), newWallet()]
  let chain, relay, pass, discord, server, user, admin, member
  const see = (page, text) => page.getByText(text).first().waitFor()
  const syncRoles = () => server.command('roles', 'sync')

  async function signIn(signer, path, options?) {
    const profile = await newProfile(options)
    await installWallet(profile.context, signer)
    // A redirect cannot be intercepted, so the step before it is, and the browser never leaves for Discord.
    await profile.context.route('**/discord/connect', async (route) => {
      const { location } = (await route.fetch({ maxRedirects: 0 })).headers()
      await route.fulfill({ status: 303, headers: { location: discord.authorize(location, user) } })
    })
    const page = await profile.open(server.origin + path)
    await click(page, 'Sign in with Test Wallet')
    await signedIn(page)
    return { ...profile, page }
  }

  beforeAll(async () => {
    chain = await startChain()
    relay = await startRelay(chain.url)
    ;({ pass } = await deployTokens(chain))
    discord = await startDiscord()
    user = discord.newUser('alice')
    const rules = join(tempFolder(), 'roles.json')
    const holder = {
      token: `eip155:${chain.id}/erc721:${pass.address}`,
      label: 'a Club Pass',
      url: 'https://shop.example',
    }
    writeFileSync(rules, JSON.stringify({ roles: { holder } }))
    server = await startServer({
      ...discord.env,
      ADMIN_ACCOUNTS: owner.address,
      ACCESS_RULES: rules,
      AUTH_PATH_PREFIX: '/club',
      [`RPC_URL_${chain.id}`]: relay.url,
    })
  })

  it('shows an admin what is wrong, asks twice for Administrator, and saves the mapping', async () => {
    discord.addRole('Holder')
    discord.addRole('Owner', { permissions: '8' })
    discord.botRole.permissions = '0'
    admin = await signIn(owner, '/club/admin#/discord')
    const { page } = admin
    expect(await alertOf(page)).toContain('Manage Roles')
    expect(await page.getByLabel('The redirect URI').inputValue()).toBe(`${server.origin}/club/discord/callback`)
    expect(await page.getByRole('link', { name: 'Invite the bot' }).getAttribute('href')).toBe(
      `https://discord.com/oauth2/authorize?client_id=${discord.bot.id}&scope=bot&permissions=268435456&guild_id=${discord.env.DISCORD_GUILD_ID}`,
    )
    await review(page, 'admin-discord')
    discord.botRole.permissions = '268435456'
    await click(page, 'Check again')
    await page.getByRole('alert').waitFor({ state: 'detached' })

    await page.getByLabel('holder gives').selectOption('Owner')
    await click(page, 'Save the roles')
    expect(await alertOf(page)).toContain('Owner has the permission Administrator')
    expect((await server.command('audit', 'export')).stdout).not.toContain('discord_roles_changed')
    await page.getByLabel('holder gives').selectOption('Holder')
    await click(page, 'Save the roles')
    await page.getByRole('button', { name: 'Save the roles', disabled: true }).waitFor()
  })

  it('tells a member each thing that is lacking, until they have the role', async () => {
    member = await signIn(wallet, '/club/discord', { viewport: { width: 390, height: 720 } })
    const { page } = member
    await see(page, 'which takes a Club Pass')
    await review(page, 'discord-start')
    await page.getByRole('link', { name: 'Connect Discord' }).click()
    await see(page, 'Join the Discord server')
    expect(page.url()).toBe(`${server.origin}/club/discord`)

    discord.join(user, { pending: true })
    await chain.mined(pass.write.mint([wallet.address, 1n]))
    await syncRoles()
    await page.reload()
    await see(page, "Accept the server's rules")
    await review(page, 'discord-pending')
    expect(discord.rolesOf(user)).toEqual([])

    discord.join(user)
    await click(page, 'Check again')
    await page.getByText('Given', { exact: true }).waitFor()
    await review(page, 'discord-given')
    expect(discord.rolesOf(user)).toEqual(['Holder'])
  })

  it("calls Discord for nobody after a role sync that changed nothing, or one in a chain's outage", async () => {
    discord.calls.length = 0
    expect((await syncRoles()).status).toBe(0)
    Object.assign(relay, { fault: httpError(502), requests: 0 })
    await syncRoles()
    expect(relay.requests).toBeGreaterThan(0)
    relay.fault = undefined
    // Whatever a role sync marks is in the database by its end, so it would be waiting or have been sent.
    const { account } = await member.page.evaluate(() => fetch('/club/auth/discord').then((reply) => reply.json()))
    expect([account.isWaiting, discord.calls, discord.rolesOf(user)]).toEqual([false, [], ['Holder']])
  })

  it('shows progress, and keeps the roles in view when the server fails', async () => {
    const { page } = member
    const slow = await holdRequests(page, 'POST /club/auth/discord/sync')
    await page.getByRole('button', { name: 'Check again' }).dblclick()
    await busy(page, 'Check again')
    const mend = await failRequests(page, 'GET /club/auth/discord', 'unavailable')
    await expect.poll(slow.count).toBe(1)
    await slow.release()
    expect(await alertOf(page)).toContain('Try again shortly')
    await page.getByText('Given', { exact: true }).waitFor()
    await mend()
    await click(page, 'Try again')
    await page.getByRole('alert').waitFor({ state: 'detached' })
  })

  it('asks before it takes a Discord account from another user', async () => {
    const { page } = await signIn(newWallet(), '/club/discord')
    const connect = () => page.getByRole('link', { name: 'Connect Discord' }).click()
    await connect()
    await see(page, '@alice')
    await review(page, 'discord-move')
    await click(page, 'Leave it as it is')
    await connect()
    const mend = await failRequests(page, 'POST /club/auth/discord/moves')
    await click(page, 'Move it to me')
    expect([await alertOf(page), discord.rolesOf(user)]).toEqual([
      expect.stringContaining('cannot be reached'),
      ['Holder'],
    ])
    await mend()
    await click(page, 'Move it to me')
    await announced(page, 'now connected to you')
    await expect.poll(() => discord.rolesOf(user)).toEqual([])
    await click(page, 'Sign out')
    await see(page, 'You have signed out.')

    await member.page.getByRole('link', { name: 'Use another account' }).click()
    await click(member.page, 'Move it to me')
    await member.page.getByText('Given', { exact: true }).waitFor()
  })

  it('takes the role from a seller who is away, and says that it is still held while Discord is down', async () => {
    const { page } = member
    await page.goto('about:blank')
    discord.fault = () => OUTAGE
    await chain.client.impersonateAccount({ address: wallet.address })
    await chain.client.setBalance({ address: wallet.address, value: 10n ** 18n })
    await chain.mined(pass.write.transferFrom([wallet.address, owner.address, 1n], { account: wallet.address }))
    await syncRoles()
    for (const path of ['/club/', '/club/discord']) {
      await page.goto(server.origin + path)
      await see(page, /Discord last confirmed this on .* An update is held up/)
      expect(await page.getByRole('listitem').filter({ hasText: 'Club Pass' }).innerText()).toMatch(
        /It will be taken away.*\nGiven$/s,
      )
      expect(await page.locator('main').innerText()).not.toContain('502')
    }
    await review(page, 'discord-held-up')
    await page.goto('about:blank')
    discord.fault = undefined
    await expect.poll(() => discord.rolesOf(user)).toEqual([])
  })

  it('names a role that is above the bot or open to anyone, and one of ours that is gone', async () => {
    const { page } = admin
    const staff = discord.addRole('Staff')
    const holder = [...discord.roles.values()].find(({ name }) => name === 'Holder')
    const body = JSON.stringify({ roles: { holder: holder.id, renamed: staff.id } })
    const init = { method: 'PUT', headers: { 'content-type': 'application/json' }, body }
    await page.evaluate((init) => fetch('/club/auth/admin/discord/roles', init), init)
    Object.assign(staff, { position: 2, flags: 1 })
    discord.guild.mfa_level = 1
    await click(page, 'Check again')
    await see(page, '"Staff" is not below')
    await see(page, 'Anyone can pick the Discord role "Staff"')
    await see(page, 'requires two-factor authentication')
    await see(page, '"renamed" is mapped to the Discord role "Staff"')
    await review(page, 'admin-discord-warnings')
  })

  it('shows a refusal on the page, and ends the connection on the account page', async () => {
    const { page } = member
    await page.goto(`${server.origin}/club/discord/callback?state=forged&code=x`)
    expect(await alertOf(page)).toContain('Connect again')
    await page.goto(`${server.origin}/club/`)
    await see(page, 'Connected to @alice')
    await click(page, 'Disconnect')
    await review(page, 'account-discord')
    await click(page, 'Yes, disconnect')
    await see(page, 'Connect your Discord account')
    expect([member, admin].flatMap(({ problems, outside }) => [...problems, ...outside])).toEqual([])
  })
})

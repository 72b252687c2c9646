// The console away from its good path: slow and failing requests, slips, other tabs and a session that ends.
import { beforeAll, describe, expect, it } from 'vitest'
import { CHROMIUM, installWallet, newProfile } from '../support/browser.ts'
import { startDiscord } from '../support/discord.ts'
import { failRequests, holdRequests } from '../support/network.ts'
import { announced, busy, click, inView, review, signedIn } from '../support/page.ts'
import { startReceiver } from '../support/receiver.ts'
import { startServer } from '../support/server.ts'
import { translate } from '../support/translate.ts'
import { bearer } from '../support/visitor.ts'
import { newWallet } from '../support/wallet.ts'

describe.runIf(CHROMIUM)("the console's actions in Chromium", () => {
  const [admin, member] = [newWallet(), newWallet()]
  let server, receiver, discord, program, page, problems
  const tab = (name) => page.getByRole('navigation').getByRole('link', { name }).click()
  const see = (text) => page.getByText(text).first().waitFor()
  const field = (label) => page.getByLabel(label, { exact: true })
  const rows = () => page.locator('.rows > li').count()
  const api = async (method, path, body?) => (await program.send(method, `/auth/admin${path}`, body)).body

  async function open(place) {
    await page.goto('about:blank')
    await page.goto(`${server.origin}/admin#/${place}`)
  }

  async function errorAt(control) {
    await control.and(page.locator('[aria-invalid]')).waitFor()
    return page.locator(`[id="${await control.getAttribute('aria-describedby')}"]`).innerText()
  }

  /** Presses a button while its request fails, and then twice while it is slow. */
  async function pressOnBadDay(name, request, result) {
    const mend = await failRequests(page, request, 'unavailable')
    await click(page, name)
    await inView(page.getByRole('alert').filter({ hasText: 'cannot be used right now' }).first())
    await mend()
    const held = await holdRequests(page, request)
    await click(page, name)
    await busy(page, name)
    await click(page, name)
    await expect.poll(held.count).toBe(1)
    await held.release()
    await announced(page, result)
    expect(held.count()).toBe(1)
  }

  beforeAll(async () => {
    receiver = Object.assign(await startReceiver(), { answer: 429, headers: { 'retry-after': '3000' } })
    discord = await startDiscord()
    const env = { ADMIN_ACCOUNTS: admin.address, AUTH_WEBHOOK_EVENTS: 'user_edited' }
    server = await startServer({ ...receiver.env, ...discord.env, ...env })
    program = server.visitor(
      bearer(JSON.parse((await server.command('admin-keys', 'create', 'CI', '--json')).stdout).key),
    )
    for (let count = 0; count < 30; count++) {
      const { user } = await api('POST', '/users', { account: newWallet().address, roles: ['member'] })
      if (count === 0) await api('PATCH', `/users/${user.id}`, { disabled: true })
    }
    for (const { address } of [admin, member]) await api('POST', '/users', { account: address, roles: ['member'] })
    await api('PUT', '/rules', { rules: { require: 'member', roles: { member: { accounts: [] } } }, version: 0 })
    const profile = await newProfile()
    problems = profile.problems
    await installWallet(profile.context, admin)
    page = await profile.open(`${server.origin}/admin`)
    await click(page, 'Sign in with Test Wallet')
    await signedIn(page)
  })

  it('hides the first steps at a click, for good', async () => {
    await click(page, 'Hide these steps')
    await announced(page, 'hidden')
    const loaded = ['chains', 'clients'].map((name) => page.waitForResponse(`**/admin/${name}`))
    await page.reload()
    await Promise.all(loaded)
    await review(page, 'admin-overview-bare')
    expect(await page.getByText('Getting started').count()).toBe(0)
  })

  it.each([
    ['', 'stats', 'Who can get in'],
    ['users', 'users', 'Older'],
    [`users/${member.address}`, 'users/', 'Wallets'],
    ['apps', 'clients', 'Add an app'],
    ['discord', 'discord', 'Invite the bot'],
    ['audit', 'audit', 'Older'],
    ['webhooks', 'deliveries', 'Nothing has been sent'],
    ['keys', 'keys', 'Revoke'],
  ])('says that page %# is loading, and offers to try again', async (place, route, text) => {
    const mend = await failRequests(page, `GET /auth/admin/${route}`)
    const held = await holdRequests(page, `GET /auth/admin/${route}`)
    await open(place)
    await page.getByRole('navigation').waitFor()
    await see(/Loading…|Asking Discord…/)
    await held.release()
    await page.getByRole('button', { name: 'Try again' }).first().waitFor()
    await mend()
    await click(page, 'Try again')
    await page.getByRole('alert').first().waitFor({ state: 'detached' })
    await see(text)
  })

  it('marks her own row, and does not let her shut herself out', async () => {
    await open('users')
    await page.getByRole('listitem').filter({ hasText: 'You' }).getByRole('link').click()
    await click(page, 'Take back member')
    await inView(page.getByText('Taking back your own role would shut you out'))
    for (const name of [/^Erase$/, 'Yes, erase']) await click(page, name)
    await inView(page.getByText('Deleting your own user would shut you out'))
    await review(page, 'admin-own-user')
    await tab('Users')
    await click(page, /^Ban$/)
    await field('Account').fill(admin.address)
    await click(page, 'Ban account')
    expect(await errorAt(field('Account'))).toContain('You cannot ban yourself')
  })

  it('links a count of members to as many, and keeps the search, the filters and the page', async () => {
    await open('roles')
    await page.getByRole('link', { name: '31 members' }).click()
    await see('31 users')
    await Promise.all([page.waitForResponse(/users\?q=0x/), page.getByLabel('Search').fill('0x')])
    await click(page, 'Older')
    await expect.poll(rows).toBe(6)
    for (const leaveAndReturn of [
      () =>
        page
          .locator('.rows a')
          .first()
          .click()
          .then(() => see('Wallets'))
          .then(() => page.goBack()),
      () => tab('Apps').then(() => tab('Users')),
      () => page.reload(),
    ]) {
      await leaveAndReturn()
      await see('31 users')
      await expect.poll(rows).toBe(6)
      const values = ['Search', 'Role', 'Status'].map((label) => page.getByLabel(label).first().inputValue())
      expect(await Promise.all(values)).toEqual(['0x', 'member', 'false'])
    }
  })

  it('says what a ban did or did not do, and lists one that has no user', async () => {
    const [stranger, erased] = [newWallet(), newWallet()]
    await api('PATCH', `/users/${erased.address}`, { disabled: true })
    await api('DELETE', `/users/${erased.address}?erase=true`)
    await open('users?disabled=true')
    await click(page, /^Ban$/)
    await field('Account').fill('0x12')
    await click(page, 'Ban account')
    expect(await errorAt(field('Account'))).toContain('0x12')
    await field('Account').fill(member.address)
    await click(page, 'Lift its ban')
    await announced(page, 'has no ban')
    await click(page, 'Ban account')
    await see('That account has a user')
    await review(page, 'admin-ban-question')
    await click(page, 'Cancel')
    expect((await api('GET', `/users/${member.address}`)).user.disabledAt).toBeNull()
    await field('Account').fill(`base:${stranger.address}`)
    await pressOnBadDay('Ban account', 'PATCH /auth/admin/users', 'The account is banned')
    await see(`${stranger.address} on Base`)
    await see('An address that was erased')
    await review(page, 'admin-bans')
    await pressOnBadDay('Lift the ban', 'DELETE /auth/admin/bans', 'The ban is lifted')
    expect((await api('GET', '/bans')).bans).toMatchObject([{ account: null }])
    await tab('Audit trail')
    await see('on Base')
    expect(await page.locator('main').innerText()).not.toContain('eip155:')
  })

  it("edits a user's name and grants a role, with each error at its field", async () => {
    await open(`users/${member.address}`)
    await field('Name').fill('Zoë Müller')
    await field('Email').fill('zoe')
    await click(page, 'Save')
    expect(await errorAt(field('Email'))).toBe('This must be an email address.')
    await field('Role to grant').selectOption('A new role…')
    await field('Name of the new role').fill('board member')
    expect(await errorAt(field('Name of the new role'))).toContain('one word')
    await review(page, 'admin-user-errors')
    await tab('Apps')
    await page.goBack()
    await expect.poll(() => field('Name of the new role').inputValue()).toBe('board member')
    await field('Name of the new role').fill('board')
    await pressOnBadDay(/^Grant$/, 'POST /auth/admin/users', '"board" is granted')
    expect(await field('Role to grant').inputValue()).toBe('')
    await field('Email').fill('')
    await pressOnBadDay('Save', 'PATCH /auth/admin/users', 'The name is saved')
    await page.getByRole('heading', { name: 'Zoë Müller' }).waitFor()
  })

  it('retries a webhook at once, although its receiver asked for a pause', async () => {
    await expect.poll(() => api('GET', '/deliveries')).toMatchObject({ deliveries: [{ lastError: 'answered 429' }] })
    await open('webhooks')
    receiver.answer = 200
    await pressOnBadDay(/^Retry/, 'POST /auth/admin/deliveries', 'being sent again')
    await expect.poll(receiver.events).toMatchObject([{ type: 'user_edited', data: { detail: 'name' } }])
  })

  it('keeps a half-made app through another tab and an ended session, and shows its secret', async () => {
    for (const name of ['Wiki', 'Shop', 'Chat'])
      await api('POST', '/clients', { name, redirectUris: ['https://a.example/'] })
    await open('apps')
    await field('App name').fill('Forum')
    await field('Required role').selectOption('member')
    await field('Redirect URIs').fill('forum.example/callback')
    await tab('Users')
    await tab('Apps')
    const held = await holdRequests(page, 'POST /auth/admin/clients')
    await click(page, 'Add app')
    await api('DELETE', `/users/${admin.address}/sessions`)
    await held.release()
    await see('Your session was ended from somewhere else')
    await click(page, 'Sign in with Test Wallet')
    await click(page, 'Add app')
    expect(await errorAt(field('Redirect URIs'))).toContain('must be a whole URL')
    await field('Redirect URIs').fill('https://forum.example/callback')
    await pressOnBadDay('Add app', 'POST /auth/admin/clients', '"Forum" is added')
    await inView(page.getByLabel('Your new client secret for Forum'))
    expect((await api('GET', '/clients')).clients.at(-1)).toMatchObject({ name: 'Forum', role: 'member' })
    expect(await field('App name').inputValue()).toBe('')

    await page.getByRole('region', { name: 'Chat' }).getByRole('button', { name: 'Replace the secret' }).click()
    await click(page, 'Yes, replace')
    await inView(page.getByLabel('Your new client secret for Chat'))
    await tab('Users')
    await tab('Apps')
    await expect.poll(() => page.getByLabel('Your new client secret').count()).toBe(2)
    await review(page, 'admin-secrets')
  })

  it('makes one admin key for two presses', async () => {
    await open('keys')
    await page.getByLabel('Key name').fill('Billing')
    await pressOnBadDay('Create key', 'POST /auth/admin/keys', '"Billing" is made')
    await inView(page.getByLabel('Your new key for Billing'))
  })

  it('says why the bot cannot give a role, and saves although another was deleted', async () => {
    const [gone, staff] = [discord.addRole('Gone'), discord.addRole('Staff', { position: 2 })]
    await open('discord')
    await see("drag the bot's role above it. Then press Check again")
    await field('member gives').selectOption(staff.id)
    expect(await errorAt(field('member gives'))).toContain('"Staff" is not below')
    await review(page, 'admin-discord-above')

    await api('PUT', '/discord/roles', { roles: { board: gone.id } })
    discord.roles.delete(gone.id)
    discord.botRole.position = 3
    await tab('Users')
    await tab('Discord')
    expect(await errorAt(field('board gives'))).toContain('was deleted')
    await pressOnBadDay('Check again', 'GET /auth/admin/discord', 'Checked: 1 thing to fix')
    await pressOnBadDay('Save the roles', 'PUT /auth/admin/discord', 'The roles are saved')
    expect((await api('GET', '/discord')).roles).toEqual({ board: gone.id, member: staff.id })
    expect(await page.locator('main').innerText()).not.toContain(gone.id)
  })

  it('keeps counting in a translated page, and leaves names, addresses and roles alone', async () => {
    await open('users')
    await see('32 users')
    await translate(page)
    await page.getByLabel('Search').fill('Zoë')
    await see('«1 user»')
    await page.getByRole('link', { name: 'Zoë Müller', exact: true }).click()
    for (const text of [member.address, 'board']) await page.getByText(text, { exact: true }).first().waitFor()
    await see('«User edited»')
    expect(await page.locator('main').innerText()).not.toMatch(/«[^»]*(0x|Zoë|board)/)
    expect(problems).toEqual([])
  })
})

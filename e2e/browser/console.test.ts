import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { beforeAll, describe, expect, it } from 'vitest'
import { CHROMIUM, installWallet, newProfile } from '../support/browser.ts'
import { alertOf, click, review, signedIn } from '../support/page.ts'
import { startReceiver } from '../support/receiver.ts'
import { startServer } from '../support/server.ts'
import { dump, runSql } from '../support/stores.ts'
import { bearer } from '../support/visitor.ts'
import { newWallet } from '../support/wallet.ts'

const NAME = '<img src=x onerror=alert(1)>'

describe.runIf(CHROMIUM)('the console in Chromium', () => {
  const [admin, member] = [newWallet(), newWallet()]
  let server
  let receiver
  let page
  let problems
  const go = (name) => page.getByRole('link', { name }).first().click()
  const see = (text) => page.getByText(text).first().waitFor()
  const database = () => join(server.cwd, 'data/walletgate.db')

  async function grantNew(picker, role) {
    await page.getByLabel(picker).selectOption('A new role…')
    await page.getByLabel('Name of the new role').fill(role)
  }

  async function signIn(wallet, path) {
    const profile = await newProfile()
    await installWallet(profile.context, wallet)
    const opened = await profile.open(server.origin + path)
    await click(opened, 'Sign in with Test Wallet')
    await signedIn(opened)
    return { ...profile, page: opened }
  }

  beforeAll(async () => {
    receiver = Object.assign(await startReceiver(), { answer: 500, reason: `<b>no_text</b> ${'x'.repeat(300)}` })
    const env = { ADMIN_ACCOUNTS: admin.address, AUTH_USER_DELETION_ENABLED: '1', AUTH_WEBHOOK_EVENTS: 'user_added' }
    server = await startServer({ ...receiver.env, ...env })
    ;({ page, problems } = await signIn(admin, '/'))
    await go('Admin console')
  })

  it('imports after a preview, and names a bad row', async () => {
    const rows = Array.from({ length: 40 }, (_, index) => `${newWallet().address};Member ${index + 1}`)
    const upload = (text) =>
      page
        .getByLabel('File')
        .setInputFiles({ name: 'a.csv', mimeType: 'text/csv', buffer: Buffer.from(`\uFEFF${text}`, 'utf16le') })
    await go('Import')
    await upload(`address;name\n${rows[0]}\n0x12;Typo`)
    await click(page, 'Preview')
    expect(await alertOf(page)).toContain('Line 3')
    await upload(`address;name\n${member.address};"${NAME}"\n${rows.join('\n')}`)
    await grantNew('Roles to grant', 'member')
    await click(page, 'Preview')
    await see('41 added')
    await review(page, 'admin-import')
    expect(await dump(database())).not.toContain(member.address)
    await click(page, 'Import now')
    await page.getByRole('heading', { name: 'Imported' }).waitFor()
  })

  it('charts sign-ins and new users', async () => {
    await runSql(
      database(),
      `with recursive n(i) as (select 1 union all select i + 1 from n where i < 900)
       insert into walletgate_audit (at, event) select ${Date.now()} - i * i % 2477 * 1000000, 'sign_in' from n;
       update walletgate_users set "createdAt" = "createdAt" - substr(name, 8) % 27 * 86400000 where name like 'Member%'`,
    )
    await go('Overview')
    await see('Any wallet can sign in')
    expect(await page.locator('.figures strong').allInnerTexts()).toEqual(['42', '901', '42'])
    await review(page, 'admin-overview')
  })

  it('finds a user, whose name stays text, and grants, ends sessions, bans and erases', async () => {
    const browser = server.visitor({
      'user-agent': 'Mozilla/5.0 (Windows NT 10.0; rv:128.0) Gecko/20100101 Firefox/128.0',
    })
    const roles = async () => (await browser.get('/auth/session')).body?.session.roles
    await browser.signIn(member)
    await go('Users')
    await page.getByRole('button', { name: 'Older' }).waitFor()
    await review(page, 'admin-users')
    await click(page, 'Older')
    await expect.poll(() => page.locator('.rows > li').count()).toBe(17)
    await page.getByLabel('Role').selectOption('member')
    await see('41 users')
    const [download] = await Promise.all([page.waitForEvent('download'), go('Export CSV')])
    const exported = readFileSync(await download.path(), 'utf8')
    expect([exported.match(/^eip155/gm).length, exported.includes(admin.address)]).toEqual([41, false])
    await page.getByLabel('Status').selectOption('Banned')
    await see(/^0 users/)
    await page.getByLabel('Status').selectOption('Any')
    await page.getByLabel('Search').fill('<IMG')
    await expect.poll(() => page.locator('.rows > li').count()).toBe(1)
    await go(NAME)
    await grantNew('Role to grant', 'editor')
    await page.keyboard.press('Enter')
    await see('Firefox on Windows')
    await expect.poll(roles).toEqual(['editor', 'member'])
    await see('Role granted')
    await review(page, 'admin-user')
    await click(page, 'Take back member')
    await see('Role taken back')
    for (const name of ['End all sessions', 'Yes, end']) await click(page, name)
    await see('Not signed in anywhere')
    await click(page, /^Erase$/)
    await see('can come back unless you ban them first')
    await click(page, 'Cancel')
    for (const name of [/^Ban$/, 'Yes, ban']) await click(page, name)
    await page.getByRole('button', { name: 'Lift the ban' }).waitFor()
    for (const name of [/^Erase$/, 'Yes, erase']) await click(page, name)
    await page.getByLabel('Search').waitFor()
    expect(await dump(database())).not.toContain(member.address)
    expect((await browser.signIn(member)).code).toBe('USER_DISABLED')
  })

  it('bans and adds an account, retries its webhook, and filters the audit trail', async () => {
    await click(page, /^Ban$/)
    await page.getByLabel('Account', { exact: true }).fill(member.address)
    await click(page, 'Lift its ban')
    await see('The ban is lifted')
    await page.getByLabel('Account', { exact: true }).press('Enter')
    await see('The account is banned')
    await click(page, /^Add$/)
    await page.getByLabel('Account', { exact: true }).fill(member.address)
    await click(page, 'Add account')
    await see('It is banned')
    await review(page, 'admin-add')
    await expect.poll(() => receiver.requests.length).toBeGreaterThan(0)
    await go('Webhooks')
    await see('answered 500: <b>no_text</b>')
    await review(page, 'admin-webhooks')
    await runSql(database(), `update walletgate_outbox set "dueAt" = null, tries = 33`)
    receiver.answer = 200
    await click(page, /^Retry/)
    await expect.poll(receiver.events).toMatchObject([{ type: 'user_added' }])
    await go('Audit trail')
    await page.getByText('Erased', { exact: true }).first().waitFor()
    await review(page, 'admin-audit')
    await page.getByLabel('Event').selectOption('Users imported')
    await expect.poll(() => page.locator('.rows > li').allInnerTexts()).toEqual([expect.stringContaining('41 added')])
  })

  it('makes and revokes an admin key', async () => {
    await go('Admin keys')
    await page.getByLabel('Key name').fill(NAME)
    await click(page, 'Create key')
    const program = server.visitor(bearer(await page.getByLabel('Your new key').inputValue()))
    const status = async () => (await program.get('/auth/admin/users')).status
    expect(await status()).toBe(200)
    await click(page, 'Revoke')
    await review(page, 'admin-keys')
    await click(page, 'Yes, revoke')
    await expect.poll(status).toBe(401)
    expect(problems).toEqual([])
  })

  it('turns away a user, who can download their data and delete themselves', async () => {
    const wallet = newWallet()
    ;({ page } = await signIn(wallet, '/admin'))
    expect(await alertOf(page)).toContain('is not an admin')
    await review(page, 'admin-refused')
    await go('Go to your account')
    const [download] = await Promise.all([page.waitForEvent('download'), click(page, 'Download a copy')])
    expect(JSON.parse(readFileSync(await download.path(), 'utf8')).user.accounts[0].address).toBe(wallet.address)
    expect(await page.getByRole('link', { name: 'Admin console' }).count()).toBe(0)
    for (const name of ['Delete my account', 'Yes, delete']) await click(page, name)
    await page.getByRole('heading', { name: 'Sign in' }).waitFor()
    expect(await dump(database())).not.toContain(wallet.address)
  })
})

import { utimesSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { afterEach, beforeAll, beforeEach, describe, expect, it } from 'vitest'
import { CHROMIUM, installWallet, newProfile } from '../support/browser.ts'
import { tempFolder } from '../support/needs.ts'
import { failRequests, holdRequests } from '../support/network.ts'
import { alertOf, announced, busy, click, inView, review, signedIn } from '../support/page.ts'
import { startServer } from '../support/server.ts'
import { runSql } from '../support/stores.ts'
import { newWallet } from '../support/wallet.ts'

const UPLOADS = 'POST /auth/admin/imports'

describe.runIf(CHROMIUM)("the console's Import page in Chromium", () => {
  const admin = newWallet()
  const path = join(tempFolder(), 'members.csv')
  let server
  let profile
  let page
  let saves = 0
  const go = (name) => page.getByRole('link', { name }).first().click()
  const see = (text) => page.getByText(text).first().waitFor()
  const list = () => page.getByLabel('Or paste a list')
  const sql = (text) => runSql(join(server.cwd, 'data/walletgate.db'), text)
  const namesAt = async (address) =>
    (
      await sql(
        `select name from walletgate_users join walletgate_accounts on "userId" = id where address = '${address}'`,
      )
    ).map(({ name }) => name)

  /** A browser tells that a file has changed by its time. */
  function save(text) {
    writeFileSync(path, text)
    utimesSync(path, ++saves * 1000, saves * 1000)
  }

  async function pickAfter(button) {
    const [chooser] = await Promise.all([page.waitForEvent('filechooser'), click(page, button)])
    await chooser.setFiles(path)
  }

  beforeAll(async () => {
    server = await startServer({ ADMIN_ACCOUNTS: admin.address })
    profile = await newProfile()
    await installWallet(profile.context, admin)
    page = await profile.open(`${server.origin}/admin`)
    await click(page, 'Sign in with Test Wallet')
    await signedIn(page)
    await page.close()
  })
  beforeEach(async () => {
    page = await profile.open(`${server.origin}/admin#/import`)
  })
  afterEach(async () => {
    await page.close()
    expect(profile.problems).toEqual([])
  })

  it('previews a file that was fixed and saved, and imports just what it previewed', async () => {
    const { address } = newWallet()
    const rowOf = (name, wallet = address) => `First name,Last name,Wallet,Expires\n${name},${wallet},2031-01-01`
    save(rowOf('Ann,Ryo', '0x12'))
    await pickAfter(/^(Choose a )?file$/i)
    await click(page, 'Preview')
    expect(await alertOf(page)).toContain('Line 2')

    save(rowOf('Ann,Ryo'))
    const [chooser] = await Promise.all([page.waitForEvent('filechooser'), click(page, 'Preview')])
    await see('members.csv has changed')
    await review(page, 'admin-import-changed')
    await chooser.setFiles(path)
    await see('Ann Ryo')

    save(rowOf('Ann,Roy'))
    await pickAfter('Choose another file')
    await page.getByText('Ann Ryo').waitFor({ state: 'detached' })
    await click(page, 'Preview')
    await see('Ann Roy')
    await see('the roles that this import grants will not end')

    save(rowOf('Not,Previewed'))
    await click(page, 'Import now')
    await announced(page, 'The import is done: 1 added')
    await see('the roles that this import grants will not end')
    expect(await namesAt(address)).toEqual(['Ann Roy'])

    await pickAfter('Preview')
    await see('The name "Not Previewed" is not stored, since the user already has "Ann Roy".')
    expect(await page.locator('.rows').innerText()).not.toContain('Not Previewed')
  })

  it('keeps the list, the file, the roles and the preview through another tab and an ended session', async () => {
    const rows = Array.from({ length: 8 }, () => `${newWallet().address},0`)
    await click(page, 'Preview')
    await see('Choose a file, or paste a list.')
    await list().fill('pasted')
    save(`HolderAddress,Balance\n${rows.join('\n')}`)
    await pickAfter('Choose a file')
    await page.getByLabel('Roles to grant').selectOption('A new role…')
    await page.getByLabel('Name of the new role').fill('holder')
    await click(page, 'Preview')
    await inView(page.getByText('8 added'))
    await go('Users')
    await page.getByLabel('Search').waitFor()
    await go('Import')
    await see('members.csv')
    await page.getByRole('button', { name: 'Remove holder' }).waitFor()
    await page.getByText('3 more warnings').click()
    await see(/Line 9: .* has a balance of 0/)
    await review(page, 'admin-import-warnings')

    await sql('delete from walletgate_sessions')
    await click(page, 'Import now')
    await click(page, 'Sign in with Test Wallet')
    await click(page, 'Import now')
    await announced(page, '8 added')
    expect(await sql(`select role from walletgate_granted_roles where role = 'holder'`)).toHaveLength(8)
    await click(page, 'Remove the file')
    expect(await list().inputValue()).toBe('pasted')
  })

  it('shows progress while the server is slow, sends nothing twice, and offers no preview of an older list', async () => {
    const [first, second] = [newWallet().address, newWallet().address]
    await list().fill(first)
    const previews = await holdRequests(page, UPLOADS)
    await click(page, 'Preview')
    await busy(page, 'Preview')
    await click(page, 'Preview')
    await list().fill(`${first}\n${second}`)
    await previews.release()
    await page.locator('[aria-busy=true]').waitFor({ state: 'detached' })
    expect([previews.count(), await page.getByRole('button', { name: 'Import now' }).count()]).toEqual([1, 0])

    await click(page, 'Preview')
    await see('2 added')
    const imports = await holdRequests(page, UPLOADS)
    await click(page, 'Import now')
    await busy(page, 'Import now')
    await click(page, 'Import now')
    await go('Users')
    await page.getByLabel('Search').waitFor()
    await go('Import')
    await list().waitFor()
    await imports.release()
    await announced(page, '2 added')
    await page.getByRole('heading', { name: 'Imported' }).waitFor()
    expect(imports.count()).toBe(1)
  })

  it('says why a preview or an import failed, and goes on from there', async () => {
    const { address } = newWallet()
    await list().fill(`address,name\n${address},Bo`)
    let mend = await failRequests(page, UPLOADS, 'unavailable')
    await click(page, 'Preview')
    expect(await alertOf(page)).toContain('The database cannot be used')
    await mend()
    await click(page, 'Preview')
    await see('1 added')

    mend = await failRequests(page, UPLOADS)
    await click(page, 'Import now')
    expect(await alertOf(page)).toContain('importing again finishes the rest')
    await inView(page.getByRole('alert'))
    await review(page, 'admin-import-failed')
    await mend()
    await click(page, 'Try again')
    await announced(page, '1 added')
    expect(await namesAt(address)).toEqual(['Bo'])
  })
})

// The account page, for someone who presses twice, comes back a day later, or has a slow or failing server.
import { readFileSync } from 'node:fs'
import { describe, expect, it } from 'vitest'
import { CHROMIUM, installWallet, newProfile } from '../support/browser.ts'
import { failRequests, holdRequests } from '../support/network.ts'
import { addApp } from '../support/oidc.ts'
import { alertOf, announced, busy, click, inView, review, signedIn } from '../support/page.ts'
import { startServer } from '../support/server.ts'
import { translate } from '../support/translate.ts'
import { newWallet } from '../support/wallet.ts'

const admin = newWallet()
const server = await startServer({ RATE_LIMIT: 'off', ADMIN_ACCOUNTS: admin.address })

/** `elsewhere` are the same user's other browsers. */
async function signIn({ signer = newWallet(), others = 0 } = {}) {
  const elsewhere = Array.from({ length: others }, () => server.visitor())
  for (const browser of elsewhere) await browser.signIn(signer)
  const profile = await newProfile({ viewport: { width: 390, height: 720 } })
  await installWallet(profile.context, signer)
  const page = await profile.open(server.origin)
  await click(page, /^Sign in with/)
  await page.getByText('Current', { exact: true }).waitFor()
  return { ...profile, page, signer, elsewhere }
}

const section = (page, name) => page.getByRole('region', { name })
const revokeButtons = (page) => section(page, 'Sessions').getByRole('button', { name: /^Revoke/ })
const isLive = async (browser) => Boolean((await browser.get('/auth/session')).body)

describe.runIf(CHROMIUM)('the account page', () => {
  it('revokes a second session while the first is under way, and one that has ended meanwhile', async () => {
    const { page, elsewhere } = await signIn({ others: 3 })
    const slow = await holdRequests(page, 'DELETE /auth/sessions')
    await revokeButtons(page).nth(0).dblclick()
    await revokeButtons(page).nth(1).click()
    await expect.poll(() => page.locator('[aria-busy=true]').count()).toBe(2)
    await expect.poll(slow.count).toBe(2)
    await slow.release()
    await expect.poll(() => revokeButtons(page).count()).toBe(1)
    await announced(page, /has ended/)
    expect((await Promise.all(elsewhere.map(isLive))).filter(Boolean)).toHaveLength(1)

    for (const browser of elsewhere) await browser.delete('/auth/session')
    await revokeButtons(page).click()
    await expect.poll(() => revokeButtons(page).count()).toBe(0)
    expect(await page.locator('.alert, .failed').count()).toBe(0)
  })

  it('keeps its lists and what was typed while offline, and offers a way on for each press', async () => {
    const { page, context, elsewhere } = await signIn({ others: 1 })
    await page.getByLabel('Name', { exact: true }).fill('Zoë')
    await page.getByLabel('Token name').fill('CI')
    await context.setOffline(true)
    const presses = {
      Profile: 'Save profile',
      Sessions: /^Revoke/,
      'API tokens': 'Create token',
      'Your data': 'Download a copy',
    }
    for (const [name, button] of Object.entries(presses)) {
      await click(section(page, name), button)
      expect(await alertOf(section(page, name))).toContain('cannot be reached')
      await inView(section(page, name).getByRole('alert'))
    }
    await click(page, 'Sign out')
    await announced(page, 'You are still signed in.')
    expect(await section(page, 'Sessions').getByRole('listitem').count()).toBe(2)
    await review(page, 'account-offline')

    await context.setOffline(false)
    await click(section(page, 'Sessions'), 'Try again')
    await expect.poll(() => isLive(elsewhere[0])).toBe(false)
    await click(page, 'Save profile')
    await page.getByRole('heading', { name: 'Zoë' }).waitFor()
    await click(page, 'Create token')
    await page.getByLabel('Your new token for CI').waitFor()
    const [download] = await Promise.all([
      page.waitForEvent('download'),
      click(section(page, 'Your data'), 'Try again'),
    ])
    expect(download.suggestedFilename()).toBe('account.json')
    expect(JSON.parse(readFileSync(await download.path(), 'utf8')).user.name).toBe('Zoë')
  })

  it('shows progress, and makes one token of two presses', async () => {
    const { page } = await signIn()
    const slow = await holdRequests(page, ' /auth/')
    await page.getByLabel('Token name').fill('CI')
    for (const name of ['Save profile', 'Create token', 'Download a copy']) {
      await page.getByRole('button', { name }).dblclick()
      await busy(page, name)
    }
    await expect.poll(slow.count).toBe(3)
    await slow.release()
    await announced(page, 'Your profile is saved.')
    await expect.poll(() => page.getByRole('button', { name: /^Revoke CI/ }).count()).toBe(1)

    const leaving = await holdRequests(page, 'DELETE /auth/session')
    await click(page, 'Sign out')
    await busy(page, 'Sign out')
    await leaving.release()
    await page.getByRole('heading', { name: 'Sign in' }).waitFor()
  })

  it("says when a list cannot be loaded, and asks before it ends an app's access", async () => {
    const { page, elsewhere } = await signIn({ others: 1 })
    await (await addApp(server)).logIn(elsewhere[0])
    const mends = [
      await failRequests(page, 'GET /auth/apps', 'unavailable'),
      await failRequests(page, 'GET /auth/sessions'),
    ]
    await page.reload()
    for (const name of ['Apps', 'Sessions', 'API tokens']) await section(page, name).getByRole('alert').waitFor()
    for (const mend of mends) await mend()
    for (const name of ['Apps', 'Sessions']) await click(section(page, name), 'Try again')
    await revokeButtons(page).waitFor()
    await click(page, 'End access for Wiki')
    await review(page, 'account-end-access')
    await click(page, 'Yes, end access')
    await announced(page, 'Wiki no longer has access.')
    expect((await elsewhere[0].get('/auth/apps')).body.apps).toEqual([])
  })

  it('offers to try again when a script fails to load, be it the first or a later one', async () => {
    const { page } = await signIn()
    for (const script of ['page', 'account']) {
      const mend = await failRequests(page, `GET /assets/${script}-`)
      await page.reload()
      await page.getByRole('heading', { name: 'This page has not loaded' }).waitFor()
      await mend()
      if (script === 'account') await review(page, 'account-unloaded')
      await page.getByText('Try again').click()
      await signedIn(page)
    }
  })

  it('does not turn an admin away when it could not ask who she is', async () => {
    const { page } = await signIn({ signer: admin })
    const mend = await failRequests(page, 'GET /admin-access', 'unavailable')
    await page.getByRole('link', { name: 'Admin console' }).click()
    // The page has the same heading before its script starts, so only the button shows that the request has failed.
    await page.getByRole('button', { name: 'Try again' }).waitFor()
    await page.getByRole('heading', { name: 'This page has not loaded' }).waitFor()
    await mend()
    await click(page, 'Try again')
    await page.getByRole('navigation', { name: 'Console' }).waitFor()
  })

  it('keeps following when it is translated, and leaves addresses and names alone', async () => {
    const { page, signer, problems } = await signIn()
    await translate(page)
    await page.locator('[name=name]').first().fill('Rose')
    await click(page, 'Save profile')
    await announced(page, '«Your profile is saved.»')
    expect(await page.getByRole('heading', { level: 1 }).innerText()).toBe('Rose')
    const translated = await page.locator('font font').allInnerTexts()
    expect([translated.filter((text) => text.includes(signer.address.slice(0, 6))), problems]).toEqual([[], []])
  })
})

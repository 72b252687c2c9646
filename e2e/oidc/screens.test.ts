// The provider's screens, for someone who presses twice, comes back a day later, or has a slow or failing server.
import { describe, expect, it } from 'vitest'
import { CHROMIUM, installWallet, newProfile } from '../support/browser.ts'
import { startFrontEnd } from '../support/front-end.ts'
import { failRequests, holdRequests } from '../support/network.ts'
import { alertOf, announced, busy, click, review } from '../support/page.ts'
import { startServer } from '../support/server.ts'
import { runSql, SQLITE } from '../support/stores.ts'
import { newWallet } from '../support/wallet.ts'

const [site, database] = [await startFrontEnd(), await SQLITE.create()]
const server = await startServer({ DATABASE_URL: database, RATE_LIMIT: 'off' })

async function addApp(name, ...flags) {
  const uri = `${site.origin}/back`
  const { id } = JSON.parse(
    (await server.command('clients', 'add', name, '--redirect-uri', uri, '--json', ...flags)).stdout,
  )
  return `${server.origin}/oidc/authorize?client_id=${id}&response_type=code&scope=openid&redirect_uri=${uri}`
}
const [wiki, vault] = [await addApp('Wiki'), await addApp('Vault', '--role', 'staff')]

const heading = (page, name) => page.getByRole('heading', { name }).waitFor()
const expireSignIns = () => runSql(database, 'delete from walletgate_artifacts')

async function visit(url) {
  const { context, open } = await newProfile()
  const wallet = await installWallet(context, newWallet())
  return { context, open, wallet, page: await open(url) }
}

async function reach(url, title) {
  const visitor = await visit(url)
  await click(visitor.page, /^Sign in with/)
  await heading(visitor.page, title)
  return visitor
}

describe.runIf(CHROMIUM)("the provider's screens", () => {
  it('take one answer, and show that it is under way', async () => {
    const { page } = await reach(wiki, 'Sign in to Wiki')
    const slow = await holdRequests(page, 'POST /oidc/interaction')
    await page.getByRole('button', { name: 'Continue' }).dblclick()
    await busy(page, 'Continue')
    expect(await page.getByRole('button', { name: 'Cancel' }).isDisabled()).toBe(true)
    await expect.poll(slow.count).toBe(1)
    // As when an app on a phone takes the answer, the page stays.
    await page.route('**/oidc/authorize/*', (route) => route.fulfill({ status: 204 }), { times: 1 })
    const resumed = page.waitForRequest('**/oidc/authorize/*')
    await slow.release()
    await page.getByText('If Wiki has opened elsewhere').waitFor()
    await review(page, 'oidc-leaving')

    const resumeUrl = (await resumed).url()
    expect((await page.goto(resumeUrl)).url()).toContain('code=')
    await page.goto(resumeUrl)
    await heading(page, 'This sign-in has ended')
  })

  it('stay where they are when the server fails, and go on once it is back', async () => {
    const { page, context } = await reach(vault, 'This account cannot use Vault')
    await context.setOffline(true)
    await click(page, 'Try another wallet')
    await announced(page, 'You are still signed in.')
    await click(page, 'Back to Vault')
    expect(await alertOf(page.locator('.outcome'))).toContain('cannot be reached')
    await context.setOffline(false)

    await page.goto(wiki)
    const mend = await failRequests(page, 'POST /oidc/interaction', 'unavailable')
    await click(page, 'Continue')
    expect(await alertOf(page)).toContain('Try again shortly')
    await review(page, 'oidc-consent-failed')
    await mend()
    await click(page, 'Continue')
    await page.waitForURL(/code=/)

    await page.goto(`${server.origin}/oidc/logout`)
    await heading(page, /^Sign out of/)
    const mendSignOut = await failRequests(page, 'DELETE /auth/session')
    await click(page, 'Sign out')
    await announced(page, 'You are still signed in.')
    await mendSignOut()
    const slow = await holdRequests(page, 'DELETE /auth/session')
    await click(page, 'Sign out')
    await busy(page, 'Sign out')
    await slow.release()
    await heading(page, 'You are signed out')
  })

  it('lead back to the app from a sign-in that has expired, before or after the wallet has signed', async () => {
    const { page } = await visit(wiki)
    for (const press of [/^Sign in with/, 'Continue']) {
      await page.getByRole('button', { name: press }).waitFor()
      await expireSignIns()
      await click(page, press)
      await heading(page, 'This sign-in has ended')
      expect(await page.getByRole('link', { name: 'Go to Wiki' }).getAttribute('href')).toBe(site.origin)
      if (press === 'Continue') await review(page, 'oidc-ended')
      else await page.goto(wiki)
    }
  })

  it('ask for a sign-in again, and no longer for consent, once the session has ended', async () => {
    const { page } = await reach(wiki, 'Sign in to Wiki')
    await runSql(database, 'update walletgate_sessions set "revokedAt" = 1')
    await click(page, 'Continue')
    await page.getByText('Your session was ended').waitFor()
    await click(page, /^Sign in with/)
    await click(page, 'Continue')
    await page.waitForURL(/code=/)
  })

  it("offer to try again in an outage, and keep an app's mistake for whoever runs it", async () => {
    const { page } = await visit(wiki.replace(/client_id=[^&]+/, 'client_id=nobody'))
    expect(await alertOf(page)).toMatch(/^The app asked for something/)
    await page.getByText('For whoever runs the app').click()
    await page.getByText('client id "nobody"').waitFor()
    await review(page, 'oidc-app-mistake')

    await runSql(database, 'alter table walletgate_artifacts rename to gone')
    await page.goto(wiki)
    await runSql(database, 'alter table gone rename to walletgate_artifacts')
    expect(await alertOf(page)).toContain('cannot answer right now')
    await click(page, 'Try again')
    await page.getByText('continue to Wiki').waitFor()
  })
})

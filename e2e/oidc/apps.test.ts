// Real relying parties, in Chromium.
import { once } from 'node:events'
import { writeFileSync } from 'node:fs'
import { createServer } from 'node:http'
import { join } from 'node:path'
import { text } from 'node:stream/consumers'
import { Auth } from '@auth/core'
import { beforeAll, describe, expect, it } from 'vitest'
import { APACHE, startApache } from '../support/apache.ts'
import { CHROMIUM, installWallet, newProfile } from '../support/browser.ts'
import { startChain } from '../support/chain.ts'
import { codeOf } from '../support/docs.ts'
import { freePort, later, tempFolder } from '../support/needs.ts'
import { alertOf, click, review } from '../support/page.ts'
import { startServer } from '../support/server.ts'
import { deployTokens } from '../support/tokens.ts'
import { approveHandoff } from '../support/visitor.ts'
import { newWallet } from '../support/wallet.ts'

const holder = newWallet()
let server

beforeAll(async () => {
  const [chain, cwd] = [await startChain(1), tempFolder()]
  const { pass } = await deployTokens(chain)
  await chain.mined(pass.write.mint([holder.address, 1]))
  writeFileSync(join(cwd, 'roles.json'), codeOf('docs/oidc.md', 'json')[0].replace(/0x\w+/, pass.address))
  writeFileSync(join(cwd, '.env'), `ACCESS_RULES=roles.json\nRPC_URL_1=${chain.url}\nADMIN_ACCOUNTS=${holder.address}`)
  server = await startServer({}, { cwd })
})

async function browserOf(wallet) {
  const profile = await newProfile()
  if (wallet) await installWallet(profile.context, wallet)
  return { ...profile, page: await profile.context.newPage() }
}

describe.runIf(CHROMIUM)('in Chromium', () => {
  it.runIf(APACHE)('Apache lets in a holder, tells a stranger why not, and takes both kinds of logout', async () => {
    const origin = await startApache(server)
    const wiki = `${origin}/wiki/page.html`
    const stranger = await browserOf(newWallet())
    await stranger.page.goto(wiki)
    await stranger.page.getByText('continue to Club wiki').waitFor()
    await click(stranger.page, 'Sign in with Test Wallet')
    expect(await alertOf(stranger.page)).toContain('which takes a Club pass')
    await review(stranger.page, 'oidc-refused')
    await click(stranger.page, 'Back to Club wiki')
    await stranger.page.waitForURL(/error=access_denied/)

    const { page, problems } = await browserOf(holder)
    const heading = (name) => page.getByRole('heading', { name }).waitFor()
    await page.goto(wiki)
    await click(page, 'Sign in with Test Wallet')
    await heading('Sign in to Club wiki')
    await review(page, 'oidc-consent')
    await click(page, 'Continue')
    await heading('The wiki')
    await page.goto(`${origin}/wiki/callback?logout=${origin}/bye.html`)
    await heading('Goodbye')

    await page.goto(`${wiki}?again`)
    await click(page, 'Sign in with Test Wallet')
    await heading('The wiki')
    await page.goto(server.origin)
    await page.getByRole('button', { name: 'End access for Club wiki' }).waitFor()
    await review(page, 'account-apps')
    await click(page, 'Sign out')
    await expect.poll(async () => (await page.goto(`${wiki}?${Math.random()}`)).url()).toContain('/oidc/interaction/')
    await page.goto(`${server.origin}/oidc/authorize?client_id=nobody`)
    await heading('That did not work')
    await review(page, 'oidc-error')
    expect(problems).toEqual([])
  })

  it('Auth.js, added in the console, lets in a holder by hand-off, and not a stranger', async () => {
    const port = await freePort()
    const origin = `http://127.0.0.1:${port}`
    const { page: admin } = await browserOf(holder)
    await admin.goto(`${server.origin}/admin#/apps`)
    await click(admin, 'Sign in with Test Wallet')
    const fields = {
      'App name': 'Shop',
      'Redirect URIs': `${origin}/auth/callback/wallet`,
      'Required role': 'member',
      'URIs after signing out': `${origin}/auth/signout`,
    }
    for (const [label, value] of Object.entries(fields)) await admin.getByLabel(label).fill(value)
    await admin.getByLabel('Skip consent').check()
    await click(admin, 'Add app')
    const clientSecret = await admin.getByLabel('Your new client secret').inputValue()
    const clientId = await admin.getByRole('region', { name: 'Shop' }).locator('dd').first().innerText()
    await review(admin, 'admin-apps')

    const providers = [{ id: 'wallet', name: 'Wallet', type: 'oidc', issuer: server.origin, clientId, clientSecret }]
    const app = createServer(async (request, response) => {
      const body = request.method === 'POST' ? await text(request) : undefined
      const init = { method: request.method, headers: request.headers, body }
      const reply = await Auth(new Request(origin + request.url, init), {
        providers,
        secret: clientSecret,
        trustHost: true,
        basePath: '/auth',
        logger: { error() {} },
      })
      response.writeHead(reply.status, [...reply.headers].flat()).end(await reply.text())
    })
    await once(app.listen(port, '127.0.0.1'), 'listening')
    later(() => app.close().closeAllConnections())

    async function signInByPhone(wallet) {
      const { page } = await browserOf()
      await page.goto(`${origin}/auth/signin?callbackUrl=/auth/session`)
      await click(page, 'Sign in with Wallet')
      const [started] = await Promise.all([
        page.waitForResponse(/handoffs$/),
        click(page, 'Use a wallet on your phone'),
      ])
      const { code } = (await approveHandoff(server.visitor(), (await started.json()).id, wallet)).body
      await page.getByLabel('Code', { exact: true }).fill(code)
      await page.keyboard.press('Enter')
      return page
    }
    expect(await alertOf(await signInByPhone(newWallet()))).toContain('a Club pass')
    const page = await signInByPhone(holder)
    await page.getByText('@wallet.invalid').waitFor()

    await page.goto(
      `${server.origin}/oidc/logout?client_id=${clientId}&post_logout_redirect_uri=${origin}/auth/signout`,
    )
    await page.getByRole('link', { name: 'Stay signed in' }).waitFor()
    await review(page, 'oidc-logout')
    await click(page, 'Sign out')
    await page.waitForURL(`${origin}/auth/signout`)
    await click(page, 'Sign out')
    await page.goto(`${origin}/auth/signin`)
    await click(page, 'Sign in with Wallet')
    await page.getByText('continue to Shop').waitFor()
  })
})

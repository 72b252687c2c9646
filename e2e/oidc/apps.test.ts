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
import { addApp } from '../support/oidc.ts'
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

const heading = (page, name) => page.getByRole('heading', { name }).waitFor()

describe.runIf(CHROMIUM)('in Chromium', () => {
  describe.runIf(APACHE)('Apache', () => {
    let [origin, wiki] = []
    beforeAll(async () => {
      origin = await startApache(server)
      wiki = `${origin}/wiki/page.html`
    })

    it('tells a stranger why they cannot come in', async () => {
      const { page } = await browserOf(newWallet())
      await page.goto(wiki)
      await page.getByText('continue to Club wiki').waitFor()
      await click(page, 'Sign in with Test Wallet')
      expect(await alertOf(page)).toContain('which takes a Club pass')
      await review(page, 'oidc-refused')
      await click(page, 'Back to Club wiki')
      await page.waitForURL(/error=access_denied/)
    })

    it('lets in a holder, and signs them out here too', async () => {
      const { page, problems } = await browserOf(holder)
      await page.goto(wiki)
      await click(page, 'Sign in with Test Wallet')
      await heading(page, 'Sign in to Club wiki')
      await review(page, 'oidc-consent')
      await click(page, 'Continue')
      await heading(page, 'The wiki')
      await page.goto(`${origin}/wiki/callback?logout=${origin}/bye.html`)
      await heading(page, 'Goodbye')
      await page.goto(`${wiki}?again`)
      await page.getByText('continue to Club wiki').waitFor()
      expect(problems).toEqual([])
    })

    it('hears that its user has signed out here', async () => {
      const wallet = newWallet()
      await server.command('users', 'add', wallet.address, '--role', 'member')
      const { page, problems } = await browserOf(wallet)
      await page.goto(wiki)
      await click(page, 'Sign in with Test Wallet')
      await click(page, 'Continue')
      await heading(page, 'The wiki')
      await page.goto(server.origin)
      await page.getByRole('button', { name: 'End access for Club wiki' }).waitFor()
      await review(page, 'account-apps')
      // Leaving the page any sooner could cut the request off.
      await Promise.all([
        page.waitForResponse((reply) => reply.request().method() === 'DELETE'),
        click(page, 'Sign out'),
      ])
      await expect.poll(async () => (await page.goto(`${wiki}?${Math.random()}`)).url()).toContain('/oidc/interaction/')
      expect(problems).toEqual([])
    })
  })

  it('shows a URI that is not registered as text, and the console puts it right', async () => {
    const { id } = await addApp(server, ['--role', 'member', '--skip-consent'])
    const { page, problems } = await browserOf(holder)
    const [uri, bye] = [`${server.origin}/healthz?${'long'.repeat(20)}`, 'https://app.example/<b>bye</b>']
    const authorize = `${server.origin}/oidc/authorize?client_id=${id}&response_type=code&scope=openid&redirect_uri=${uri}`
    await page.goto(authorize)
    await page.getByText(uri).waitFor()
    await review(page, 'oidc-error')
    await page.goto(`${server.origin}/oidc/logout?client_id=${id}&post_logout_redirect_uri=${bye}`)
    await page.getByText(bye).waitFor()
    await review(page, 'oidc-signed-out')

    await page.goto(`${server.origin}/admin#/apps`)
    await click(page, 'Sign in with Test Wallet')
    const card = page.getByRole('region', { name: 'Wiki', exact: true })
    await click(card, 'Edit')
    await card.getByLabel('Redirect URIs').fill('nonsense')
    await click(card, 'Save')
    expect(await alertOf(card)).toContain('whole URL')
    await review(page, 'admin-app-edit')
    await card.getByLabel('Redirect URIs').fill(uri)
    await click(card, 'Save')
    await card.getByText('Only for those with its role').waitFor()
    expect((await page.goto(authorize)).url()).toContain('code=')
    expect(problems).toEqual([])
  })

  it('Auth.js, added in the console, lets in a holder by hand-off, and not a stranger', async () => {
    const port = await freePort()
    const origin = `http://127.0.0.1:${port}`
    const { page: admin } = await browserOf(holder)
    // The list of apps arrives only once the form has been filled in, which must not empty it.
    let release
    const filled = new Promise((resolve) => {
      release = resolve
    })
    await admin.route('**/admin/clients', (route) => filled.then(() => route.continue()), { times: 1 })
    await admin.goto(`${server.origin}/admin#/apps`)
    await click(admin, 'Sign in with Test Wallet')
    const fields = {
      'App name': 'Shop',
      'Redirect URIs': `${origin}/auth/callback/wallet`,
      'URIs after signing out': `${origin}/auth/signout`,
    }
    for (const [label, value] of Object.entries(fields)) await admin.getByLabel(label).fill(value)
    await admin.getByLabel('Skip consent').check()
    await admin.getByLabel('Required role').selectOption('member')
    await Promise.all([admin.waitForResponse(/admin\/clients$/).then((reply) => reply.finished()), release()])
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

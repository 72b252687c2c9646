import { readFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { gzipSync } from 'node:zlib'
import { describe, expect, it } from 'vitest'
import { CHROMIUM, installWallet, newProfile } from '../support/browser.ts'
import { codeOf } from '../support/docs.ts'
import { bundle, startFrontEnd } from '../support/front-end.ts'
import { alertOf, click, review } from '../support/page.ts'
import { run, startServer } from '../support/server.ts'
import { newWallet } from '../support/wallet.ts'

const [site, otherSite] = [await startFrontEnd(), await startFrontEnd('127.0.0.1')]
const server = await startServer({ ALLOWED_ORIGINS: `${site.origin},${otherSite.origin}`, RATE_LIMIT: 'off' })
const [BUTTON, TICKET_FORM] = codeOf('docs/browser.md', 'html').map((code) =>
  code.replace('https://auth.app.example', server.origin),
)
const [SCRIPT] = BUTTON.split('\n')
const LISTEN = `window.events = []
  for (const name of ['sign-in', 'sign-out', 'ticket'])
    document.addEventListener('walletgate:' + name, ({ target }) => events.push(name + ' ' + target.id))`

it('is at most 40 KB gzipped, from the server and in the package', async () => {
  const { text, headers } = await server.visitor().get('/button.js')
  expect(headers.get('cache-control')).toBe('public, max-age=3600')
  for (const code of [text, readFileSync('dist/element/index.js')]) expect(gzipSync(code).length).toBeLessThan(40_000)
})

it('can be imported on a server, and imports nothing itself', async () => {
  const imported = await run(process.execPath, ['--input-type=module', '-e', "import 'walletgate/element'"])
  expect(imported).toMatchObject({ status: 0, stderr: '' })
  await expect(bundle("import './dist/element/index.js'", { packages: 'external' })).resolves.toSatisfy(
    (code) => !/^import /m.test(code) && code.includes('customElements'),
  )
})

async function visit(html: string, { at = site, script = LISTEN } = {}) {
  const policy = `default-src 'none'; script-src 'self' ${server.origin}; connect-src ${server.origin}; img-src data:; require-trusted-types-for 'script'`
  Object.assign(at, { html, script, policy })
  const profile = await newProfile()
  const wallet = await installWallet(profile.context, newWallet(), { isSticky: true })
  return { ...profile, wallet, page: await profile.open(at.origin) }
}

const reach = (page, status, count = 1) =>
  expect.poll(() => page.locator(`[data-walletgate-status=${status}]`).count(), { timeout: 15_000 }).toBe(count)

describe.runIf(CHROMIUM)('<walletgate-button>', () => {
  it('works by keyboard in plain HTML under a strict policy, twice on a page, and when it is put back', async () => {
    const { page, wallet, problems, outside } = await visit(
      `${BUTTON} <walletgate-button id="b" label="<b>Join" statement="Join us." theme="dark"></walletgate-button>`,
    )
    await reach(page, 'signedOut', 2)
    for (const key of ['Tab', 'Tab', 'Enter']) await page.keyboard.press(key)
    await page.locator('dialog.dark h1:focus').waitFor()
    await review(page, 'element-dialog')
    for (const key of ['Tab', 'Enter']) await page.keyboard.press(key)
    await reach(page, 'signedIn', 2)
    await page.locator('#b button:focus').waitFor()
    await review(page, 'element-signed-in')
    expect(wallet.signed).toEqual([expect.stringContaining('\n\nJoin us.\n\n')])

    await click(page, wallet.signer.address.slice(0, 6))
    await page.getByRole('dialog', { name: 'Your account' }).waitFor()
    await page.evaluate(
      "window.all = [...document.querySelectorAll('walletgate-button')]; all.map((each) => each.remove())",
    )
    expect(await page.getByRole('dialog').count()).toBe(0)
    await page.evaluate("document.querySelector('main').append(...all)")
    await click(page, wallet.signer.address.slice(0, 6))
    await click(page, 'Sign out')
    await page.getByRole('button', { name: '<b>Join' }).waitFor()
    expect([await page.evaluate('events'), problems, outside]).toEqual([
      ['sign-in ', 'sign-in b', 'sign-out ', 'sign-out b'],
      [],
      [],
    ])
  })

  it('works in Vue, from the package, on another site', async () => {
    const vue = createRequire(import.meta.url).resolve('vue/dist/vue.runtime.esm-browser.prod.js')
    const script = await bundle(`
      import { createApp, h, ref } from ${JSON.stringify(vue)}
      import 'walletgate/element'
      const [who, isShown] = [ref('Nobody'), (window.isShown = ref(true))]
      const props = { 'base-url': '${server.origin}/auth', mode: 'bearer', labels: { signIn: 'Anmelden' } }
      const button = () => h('walletgate-button', { ...props, 'on:walletgate:sign-in': ({ detail }) => (who.value = detail.session.address) })
      createApp(() => [isShown.value && button(), h('p', who.value)]).mount('#root')`)
    const { page, wallet, problems } = await visit('<div id="root"></div>', { at: otherSite, script })
    await reach(page, 'signedOut')
    await page.evaluate('isShown.value = false')
    await reach(page, 'signedOut', 0)
    await page.evaluate('isShown.value = true')
    await click(page, 'Anmelden')
    await click(page, /^Sign in with/)
    await page.getByText(wallet.signer.address).waitFor()
    const token = await page.evaluate("document.querySelector('walletgate-button').client.getToken()")
    expect([typeof token, problems]).toEqual(['string', []])
  })

  it('keeps properties that were set before it loaded, and refuses a mode or a statement that is wrong', async () => {
    const { page, wallet, problems } = await visit(
      '<walletgate-button id="a" statement="Willkommen zurück"></walletgate-button><walletgate-button mode="tickets"></walletgate-button>',
      { script: `a.labels = { signIn: 'Anmelden' }; import('${server.origin}/button.js')` },
    )
    await click(page, 'Anmelden')
    const logged = page.waitForEvent('console', (message) => message.text().includes('statement'))
    await click(page, /^Sign in with/)
    expect(await alertOf(page)).toContain('not set up correctly')
    expect((await logged).text()).toContain('statement option is wrong: "ü" (U+00FC) is not allowed')
    expect([wallet.calls, problems]).toEqual([[], [expect.stringContaining('must be one of cookie, bearer, ticket')]])
  })
})

describe.runIf(CHROMIUM)('a ticket', () => {
  const redeem = async (ticket, { origin }, extra = {}) =>
    (await server.visitor().post('/auth/tickets/redeem', { ticket, origin, ...extra })).body
  async function submitted(page, act) {
    const [request] = await Promise.all([page.waitForRequest('**/settings/wallet'), act()])
    await page.waitForURL('**/settings/wallet')
    return request.postDataJSON()
  }

  it("goes with its form from another site, sets no cookie, and is for the wallet's selected account each time", async () => {
    const { page, wallet, context, problems } = await visit(SCRIPT + TICKET_FORM, { at: otherSite })
    for (const signer of [wallet.signer, newWallet()]) {
      wallet.signer = signer
      await page.goto(otherSite.origin)
      await click(page, 'Connect a wallet')
      await page.getByRole('heading', { name: 'Connect a wallet' }).waitFor()
      expect(await page.getByText('on your phone').count()).toBe(0)
      const form = await submitted(page, () => click(page, /^Continue with/))
      expect(await redeem(form.walletgate_ticket, otherSite)).toMatchObject({ account: signer.account })
    }
    expect([await context.cookies(), problems]).toEqual([[], []])
  })

  it('goes to the button that was pressed last, whichever prompt is confirmed, and its event can hold back the form', async () => {
    const forms = ['a', 'b'].map((id) =>
      TICKET_FORM.replace('label="Connect a wallet"', `id="${id}" label="Form ${id}"`),
    )
    const script = `${LISTEN}; document.addEventListener('walletgate:ticket', (event) => { event.preventDefault(); window.ticket = event.detail.ticket })`
    const { page, wallet } = await visit(SCRIPT + forms.join(''), { script })
    Object.assign(wallet, { isSlow: true, isConnected: true, granted: [wallet.signer] })
    for (const [index, name] of ['Form a', 'Form b'].entries()) {
      await page.keyboard.press('Escape')
      await click(page, name)
      await click(page, /^Continue with/)
      await expect.poll(() => wallet.prompts).toHaveLength(index + 1)
    }
    wallet.prompts[0].confirm()
    await page.getByRole('dialog').waitFor({ state: 'detached' })
    expect([await page.evaluate('events'), await page.locator('input').count()]).toEqual([['ticket b'], 0])
    expect((await redeem(await page.evaluate('ticket'), site)).account).toBe(wallet.signer.account)
  })

  it('comes by hand-off if the element asks for that', async () => {
    const { page } = await visit(SCRIPT + TICKET_FORM.replace('mode=', 'handoff name="proof" mode='))
    await click(page, 'Connect a wallet')
    await click(page, 'Use a wallet on your phone')
    await page.locator('.qr path').waitFor()
    const phone = await newProfile()
    const wallet = await installWallet(phone.context, newWallet())
    const approval = await phone.open(
      await page.locator('walletgate-button').evaluate(({ client }) => client.getState().handoff.url),
    )
    await click(approval, /^Approve with/)
    await page.getByLabel('Code', { exact: true }).fill(await approval.locator('output').innerText())
    const { proof } = await submitted(page, () => page.keyboard.press('Enter'))
    expect(await redeem(proof, site, { acceptsHandoff: true })).toMatchObject({
      account: wallet.signer.account,
      isHandedOff: true,
    })
  })

  it("is given to the React button's onTicket, and leaves a session as it is", async () => {
    const script = await bundle(`
      import { createRoot } from 'react-dom/client'
      import { SignInButton, WalletgateProvider } from 'walletgate/react'
      createRoot(root).render(<WalletgateProvider baseUrl="${server.origin}/auth">
        <SignInButton /><SignInButton onTicket={(ticket) => (window.ticket = ticket)}>Prove</SignInButton>
      </WalletgateProvider>)`)
    const { page, wallet } = await visit('<div id="root"></div>', { script })
    await click(page, 'Sign in')
    await click(page, /^Sign in with/)
    await reach(page, 'signedIn', 2)
    await click(page, 'Prove')
    await click(page, /^Continue with/)
    await page.getByRole('dialog').waitFor({ state: 'detached' })
    expect((await redeem(await page.evaluate('ticket'), site)).account).toBe(wallet.signer.account)
    await reach(page, 'signedIn', 2)
  })
})

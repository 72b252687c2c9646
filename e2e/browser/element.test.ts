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
const [BUTTON] = codeOf('docs/browser.md', 'html').map((code) =>
  code.replace('https://auth.app.example', server.origin),
)
const LISTEN = `window.events = []
  for (const name of ['sign-in', 'sign-out', 'ticket'])
    document.addEventListener('walletgate:' + name, ({ target }) => events.push(name + ' ' + target.id))`

it('is at most 35 KB gzipped, from the server and in the package', async () => {
  const { text, headers } = await server.visitor().get('/button.js')
  expect(headers.get('cache-control')).toBe('public, max-age=3600')
  for (const code of [text, readFileSync('dist/element/index.js')]) expect(gzipSync(code).length).toBeLessThan(35_000)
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
    await click(page, /^Sign in with/)
    expect(await alertOf(page)).toContain('statement option is wrong: "ü" (U+00FC) is not allowed')
    expect([wallet.calls, problems]).toEqual([[], [expect.stringContaining('must be one of cookie, bearer, ticket')]])
  })
})

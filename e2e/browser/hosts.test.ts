// The button on pages that load it, rewrite it and submit it in their own ways.
import { describe, expect, it } from 'vitest'
import { DIALOG_STYLES } from '../../src/ui/styles.ts'
import { CHROMIUM, installWallet, newProfile } from '../support/browser.ts'
import { startFrontEnd } from '../support/front-end.ts'
import { alertOf, click, review } from '../support/page.ts'
import { startServer } from '../support/server.ts'
import { newWallet } from '../support/wallet.ts'

const site = await startFrontEnd()
const server = await startServer({ ALLOWED_ORIGINS: site.origin, RATE_LIMIT: 'off' })
const SOURCE = `${server.origin}/button.js`
const SCRIPT = `<script type="module" src="${SOURCE}"></script>`
const BUTTON = '<walletgate-button></walletgate-button>'

async function visit(html: string) {
  site.html = html
  const profile = await newProfile()
  const wallet = await installWallet(profile.context, newWallet())
  return { ...profile, wallet, page: await profile.open(site.origin) }
}

const signedInAs = (page, { signer }) => page.getByRole('button', { name: signer.address.slice(0, 6) }).waitFor()

it.runIf(CHROMIUM)("keeps the dialog's styles from the built-in pages", async () => {
  const page = await (await newProfile()).open(server.origin)
  const shared = await page.evaluate((dialogStyles) => {
    const selectorsOf = ({ cssRules = [], selectorText }) =>
      selectorText?.split(', ') ?? [...cssRules].flatMap(selectorsOf)
    const dialog = new CSSStyleSheet()
    dialog.replaceSync(dialogStyles)
    const own = [...document.styleSheets].flatMap(selectorsOf)
    return ['.theme', ...selectorsOf(dialog)].filter((selector) => own.includes(selector))
  }, DIALOG_STYLES)
  expect(shared).toEqual(['.theme'])
})

describe.runIf(CHROMIUM)('button.js', () => {
  it('finds its server however its tag is written', async () => {
    const { page, problems } = await visit('')
    const tag = (attributes = '', source = SOURCE) => `<script ${attributes} src="${source}"></script>`
    const heads = [
      ...['', 'async', 'defer', 'crossorigin', 'type="module"', 'type="module" async'].map((each) => tag(each)),
      tag('', `${SOURCE}?ver=6.8`),
      tag() + tag() + SCRIPT,
      tag('', '/moved.js'),
      tag('type="module"', '/moved.js'),
    ]
    await page.route('**/moved.js', (route) => route.fulfill({ status: 302, headers: { location: SOURCE } }))
    for (const head of heads) {
      Object.assign(site, { head, html: BUTTON })
      await page.reload()
      // Only an answer from the server leads to this status.
      await page.locator('[data-walletgate-status=signedOut]').waitFor()
    }
    site.head = ''
    expect(problems).toEqual([])
  })

  it('has defined the element by the time that the next module runs', async () => {
    const next = `<script type="module">window.found = typeof document.querySelector('walletgate-button').client</script>`
    const { page } = await visit(SCRIPT + BUTTON + next)
    expect(await page.evaluate('found')).toBe('object')
  })
})

describe.runIf(CHROMIUM)('a page that is rewritten', () => {
  /** What Turbo and idiomorph do to what the server did not send: reuse it for new content if it has no id, or drop it. */
  const morph = (page) =>
    page.evaluate(() => {
      const extra = document.body.lastElementChild
      const fresh = extra.id ? document.createElement('div') : extra
      for (const name of fresh.getAttributeNames()) fresh.removeAttribute(name)
      fresh.innerHTML = '<p>Fresh news</p>'
      if (fresh !== extra) extra.replaceWith(fresh)
    })

  it('keeps the dialog, and a sign-in under way, through a morph', async () => {
    const { page, wallet, problems } = await visit(SCRIPT + BUTTON)
    Object.assign(wallet, { isSlow: true, isConnected: true })
    await click(page, 'Sign in')
    await page.locator('dialog h1:focus').waitFor()
    await morph(page)
    await page.getByText('Fresh news').waitFor()
    await page.locator('dialog:modal h1:focus').waitFor()
    await page.keyboard.press('Escape')
    await click(page, 'Sign in')
    await click(page, /^Sign in with/)
    await expect.poll(() => wallet.prompts).toHaveLength(1)
    await morph(page)
    await page.locator('dialog:not(:modal)', { hasText: 'Confirm in your wallet' }).waitFor()
    wallet.prompts[0].confirm()
    await signedInAs(page, wallet)
    expect(problems).toEqual([])
  })

  it('opens again in a copy of the page that was cached with the dialog open', async () => {
    const { page, wallet, problems } = await visit(SCRIPT + BUTTON)
    await click(page, 'Sign in')
    await page.getByRole('dialog').waitFor()
    await page.evaluate('document.body.replaceWith(document.body.cloneNode(true))')
    await page.getByRole('dialog').waitFor({ state: 'detached' })
    await click(page, 'Sign in')
    await click(page, /^Sign in with/)
    await signedInAs(page, wallet)
    expect(problems).toEqual([])
  })
})

describe.runIf(CHROMIUM)('a ticket button in a form', () => {
  const form = ({ onForm = '', onButton = '' } = {}) =>
    `${SCRIPT}<form method="post" action="/join" ${onForm}>
      <label><input type="checkbox" name="terms" required> I agree</label>
      <walletgate-button mode="ticket" label="Join" ${onButton}></walletgate-button>
    </form>`
  async function sentBy(page, button) {
    const [request] = await Promise.all([page.waitForRequest('**/join'), click(page, button)])
    const { walletgate_ticket: ticket } = request.postDataJSON()
    return (await server.visitor().post('/auth/tickets/redeem', { ticket, origin: site.origin })).body.account
  }

  /** Has the wallet sign, and the box lose its tick meanwhile. */
  async function signWhileUnticking() {
    const { page, wallet } = await visit(form())
    await page.clock.install()
    Object.assign(wallet, { isSlow: true, isConnected: true })
    await page.getByLabel('I agree').check()
    await click(page, 'Join')
    await click(page, /^Continue with/)
    await expect.poll(() => wallet.prompts).toHaveLength(1)
    await page.getByLabel('I agree').evaluate((box) => box.click())
    wallet.isSlow = false
    wallet.prompts[0].confirm()
    await page.locator('input:invalid:focus').waitFor()
    return { page, wallet }
  }

  it("has the form's own validation come first", async () => {
    const { page, wallet } = await visit(form())
    await click(page, 'Join')
    await page.locator('input:invalid:focus').waitFor()
    expect([await page.getByRole('dialog').count(), wallet.signed]).toEqual([0, []])
    await page.getByLabel('I agree').check()
    await click(page, 'Join')
    expect(await sentBy(page, /^Continue with/)).toBe(wallet.signer.account)
  })

  it.each([{ onForm: 'novalidate' }, { onButton: 'formnovalidate' }])('skips it with %o', async (attributes) => {
    const { page, wallet } = await visit(form(attributes))
    await click(page, 'Join')
    expect(await sentBy(page, /^Continue with/)).toBe(wallet.signer.account)
  })

  it('says so if the form became invalid meanwhile, and sends the same ticket at the next press', async () => {
    const { page, wallet } = await signWhileUnticking()
    expect(await alertOf(page)).toContain('Complete the form')
    await review(page, 'element-unsent-ticket')
    await page.getByLabel('I agree').check()
    expect([await sentBy(page, 'Join'), wallet.signed.length]).toEqual([wallet.signer.account, 1])
  })

  it('asks the wallet again once that ticket is too old', async () => {
    const { page, wallet } = await signWhileUnticking()
    await page.clock.fastForward('02:00')
    await page.getByLabel('I agree').check()
    await click(page, 'Join')
    expect([await sentBy(page, /^Continue with/), wallet.signed.length]).toEqual([wallet.signer.account, 2])
  })
})

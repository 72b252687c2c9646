import jsQR from 'jsqr'
import { PNG } from 'pngjs'
import { describe, expect, it } from 'vitest'
import { CHROMIUM, installWallet, newProfile } from '../support/browser.ts'
import { startFrontEnd } from '../support/front-end.ts'
import { failRequests, holdRequests } from '../support/network.ts'
import { alertOf, busy, click, review, signedIn } from '../support/page.ts'
import { bundleIn } from '../support/react.ts'
import { startServer } from '../support/server.ts'
import { translate } from '../support/translate.ts'
import { newWallet } from '../support/wallet.ts'

const PHONE = {
  userAgent:
    'Mozilla/5.0 (iPhone; CPU iPhone OS 17_5 like Mac OS X) AppleWebKit/605.1.15 (KHTML, like Gecko) Version/17.5 Mobile/15E148 Safari/604.1',
  viewport: { width: 390, height: 720 },
}
const DESKTOP = { userAgent: 'Mozilla/5.0 (Windows NT 10.0; Win64; x64; rv:128.0) Gecko/20100101 Firefox/128.0' }

async function scan(page) {
  await page.locator('.qr path').waitFor()
  const { data, width, height } = PNG.sync.read(await page.screenshot())
  return jsQR(new Uint8ClampedArray(data), width, height).data
}

/** Opens the link in a wallet app's browser, approves, and gives the code. */
async function approve(url, device, state?) {
  const { context, open, problems } = await newProfile(PHONE)
  const wallet = await installWallet(context, newWallet())
  const page = await open(url)
  await page.getByText(device, { exact: true }).waitFor()
  if (state) await review(page, `${state}-approve`)
  await click(page, /^Approve with/)
  await page.getByText(`Type this only at ${new URL(url).host}, and give it to nobody.`).waitFor()
  if (state) await review(page, `${state}-code`)
  expect([wallet.signed[0].includes(device), problems]).toEqual([true, []])
  expect((await context.cookies()).filter(({ name }) => name.includes('session'))).toEqual([])
  return { code: await page.locator('output').innerText(), signer: wallet.signer }
}

async function type(page, code) {
  await page.getByLabel('Code', { exact: true }).fill(code)
  await page.keyboard.press('Enter')
}

describe.runIf(CHROMIUM)('a hand-off in Chromium', () => {
  it('goes from a QR code on the page to a phone and back, with a reload halfway and return_to', async () => {
    const app = await startFrontEnd()
    const server = await startServer({ ALLOWED_ORIGINS: app.origin, AUTH_PATH_PREFIX: '/members' })
    const { open, problems, outside } = await newProfile(DESKTOP)
    const page = await open(`${server.origin}/members/?return_to=${app.origin}/secret`)
    await click(page, 'Use a wallet on your phone')
    const url = await scan(page)
    expect(url).toMatch(new RegExp(`^${server.origin}/members/\\?walletgate_handoff=\\w+$`))
    await review(page, 'handoff-qr')
    const { code } = await approve(url, 'Firefox on Windows', 'handoff')

    await page.reload()
    await type(page, code === '000000' ? '000001' : '000000')
    expect(await alertOf(page)).toContain('two more tries')
    await review(page, 'handoff-wrong-code')
    await type(page, code)
    await page.waitForURL(`${app.origin}/secret`)
    await page.goto(`${server.origin}/members`)
    await signedIn(page)
    await page.getByText('approved on another device').waitFor()
    expect([problems, outside]).toEqual([[], []])

    await page.goto(url)
    await page.getByText('This sign-in has ended').waitFor()
    await review(page, 'handoff-ended')
  })

  it('survives a slow and failing server on both sides, and a phone that reloads', async () => {
    const server = await startServer()
    const page = await (await newProfile(DESKTOP)).open(server.origin)
    let mend = await failRequests(page, 'POST /auth/handoffs')
    await click(page, 'Use a wallet on your phone')
    expect(await alertOf(page)).toContain('cannot be reached')
    await mend()
    const started = await holdRequests(page, 'POST /auth/handoffs')
    await click(page, 'Try again')
    await busy(page, 'Use a wallet on your phone')
    await click(page, 'Use a wallet on your phone')
    await started.release()
    const url = await scan(page)

    const { context, open } = await newProfile(PHONE)
    const camera = await open(url)
    await camera.getByText('type the code that it shows in Firefox on Windows').waitFor()
    await review(camera, 'handoff-no-wallet')
    await installWallet(context, newWallet())
    const phone = await context.newPage()
    mend = await failRequests(phone, 'GET /auth/handoffs')
    await phone.goto(url)
    expect(await alertOf(phone)).toContain('cannot be reached')
    await mend()
    await click(phone, 'Try again')
    mend = await failRequests(phone, '/approve', 'unavailable')
    await click(phone, /^Approve with/)
    expect(await alertOf(phone)).toContain('Try again shortly')
    await mend()
    const approved = await holdRequests(phone, '/approve')
    await translate(phone)
    await click(phone, /^Approve with/)
    await phone.getByText('«Checking the signature…»').waitFor()
    await approved.release()
    const code = await phone.locator('output').innerText()
    await phone.reload()
    expect(await phone.locator('output').innerText()).toBe(code)
    await camera.reload()
    await camera.getByText('This sign-in has been approved').waitFor()
    await review(camera, 'handoff-approved')

    mend = await failRequests(page, '/finish')
    await type(page, code)
    expect(await alertOf(page)).toContain('cannot be reached')
    await mend()
    const finished = await holdRequests(page, '/finish')
    await click(page, /^Sign in$/)
    await busy(page, /^Sign in$/)
    await click(page, /^Sign in$/)
    await finished.release()
    await signedIn(page)
    expect([started.count(), finished.count()]).toEqual([1, 1])
  })

  it('is not offered by the element where it is off', async () => {
    const site = await startFrontEnd()
    const server = await startServer({ ALLOWED_ORIGINS: site.origin, AUTH_HANDOFF_ENABLED: 'false' })
    site.html = `<walletgate-button></walletgate-button><script type="module" src="${server.origin}/button.js"></script>`
    const page = await (await newProfile()).open(site.origin)
    await page.locator('[data-walletgate-status=signedOut]').click()
    await page.getByText('There is no wallet in this browser').waitFor()
    await page.getByText('Use a wallet on your phone').waitFor({ state: 'detached' })
  })

  it("goes from an app's dialog on a phone to its wallet app, in bearer mode", async () => {
    const site = await startFrontEnd('127.0.0.1')
    const server = await startServer({ ALLOWED_ORIGINS: site.origin })
    site.script = await bundleIn(
      '.',
      `import { createRoot } from 'react-dom/client'
      import { SignInButton, WalletgateProvider } from 'walletgate/react'
      createRoot(root).render(<WalletgateProvider baseUrl="${server.origin}/auth" mode="bearer"><SignInButton /><SignInButton /></WalletgateProvider>)`,
    )
    const { open, problems } = await newProfile({ ...PHONE, permissions: ['clipboard-read', 'clipboard-write'] })
    const page = await open(`${site.origin}/shop?private=1`)
    await page.locator('[data-walletgate-status=signedOut]').first().click()
    await click(page, 'Open a wallet app')
    await click(page, 'Copy link')
    const url = await page.evaluate('navigator.clipboard.readText()')
    const linkOf = (name) => page.getByRole('link', { name }).getAttribute('href')
    expect(url).toMatch(/\/shop\?walletgate_handoff=\w+$/)
    expect(await page.getByRole('link', { name: 'MetaMask' }).count()).toBe(0)
    expect(new URL(await linkOf('Coinbase')).searchParams.get('cb_url')).toBe(url)
    await review(page, 'dialog-apps')

    const { code, signer } = await approve(url, 'Safari on iOS', 'dialog')
    await page.reload()
    await type(page, code)
    await page
      .getByRole('button', { name: signer.address.slice(0, 6) })
      .first()
      .waitFor()
    expect([await page.getByRole('dialog').count(), problems]).toEqual([0, []])
  })
})

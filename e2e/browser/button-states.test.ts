// What the element and the React button say when a session ends, and when their server is slow or failing.
import { describe, expect, it } from 'vitest'
import { CHROMIUM, installWallet, newProfile } from '../support/browser.ts'
import { bundle, startFrontEnd } from '../support/front-end.ts'
import { failRequests, holdRequests } from '../support/network.ts'
import { alertOf, busy, click, inView, review } from '../support/page.ts'
import { startServer } from '../support/server.ts'
import { translate } from '../support/translate.ts'
import { newWallet } from '../support/wallet.ts'

const site = await startFrontEnd()
const server = await startServer({ ALLOWED_ORIGINS: site.origin, RATE_LIMIT: 'off' })
const inReact = (view: string, options = {}) =>
  bundle(
    `import { StrictMode } from 'react'
    import { createRoot } from 'react-dom/client'
    import { SignInButton, useSession, WalletgateProvider } from 'walletgate/react'
    const App = () => ${view}
    createRoot(root).render(<StrictMode><WalletgateProvider baseUrl="${server.origin}/auth"><App /></WalletgateProvider></StrictMode>)`,
    options,
  )
const HOSTS = {
  element: {
    html: '<walletgate-button></walletgate-button>'.repeat(2),
    script: `import '${server.origin}/button.js'
      window.ends = []
      addEventListener('walletgate:sign-out', ({ reason, detail }) => ends.push([reason, detail]))`,
  },
  React: { html: '<div id="root"></div>', script: await inReact('<><SignInButton /><SignInButton /></>') },
}

async function visit(host) {
  Object.assign(site, host)
  const profile = await newProfile()
  const wallet = await installWallet(profile.context, newWallet())
  const address = wallet.signer.address.slice(0, 6)
  return { ...profile, wallet, address, page: await profile.open(site.origin) }
}

async function signIn(page) {
  await click(page, /Sign in/)
  await click(page, /Sign in with/)
  await page.getByRole('dialog').waitFor({ state: 'detached' })
}

function changeAccount(page, wallet) {
  wallet.signer = newWallet()
  return wallet.emit(page, 'accountsChanged', [wallet.signer.address])
}

describe.runIf(CHROMIUM).each(Object.keys(HOSTS))('the %s button', (name) => {
  it('says once why a session ended, and again in its dialog, but not on the next page', async () => {
    const { page, wallet, problems } = await visit(HOSTS[name])
    await signIn(page)
    await changeAccount(page, wallet)
    expect(await alertOf(page)).toContain('because your wallet changed')
    await inView(page.getByRole('alert'))
    await review(page, `${name}-ended`)
    await page.getByRole('button', { name: 'Sign in' }).last().click()
    await page.getByRole('dialog').getByText('because your wallet changed').waitFor()
    await page.getByRole('alert').waitFor({ state: 'detached' })
    await page.reload()
    await click(page, 'Sign in')
    await page.getByRole('dialog').getByText('because your wallet changed').waitFor()
    expect([await page.getByRole('alert').count(), problems]).toEqual([0, []])
  })

  it('shows a slow sign-out, in a translated page too, and asks the server once', async () => {
    const { page, address, problems } = await visit(HOSTS[name])
    await translate(page)
    await signIn(page)
    const held = await holdRequests(page, 'DELETE /auth/session')
    await click(page, new RegExp(`^${address}`))
    await page.getByRole('heading', { name: new RegExp(`^${address}`) }).waitFor()
    await click(page, 'Sign out')
    await busy(page, 'Signing out')
    await review(page, `${name}-signing-out`)
    await page.keyboard.press('Enter')
    await expect.poll(held.count).toBe(1)
    await held.release()
    await click(page, '«Sign in»')
    await page.getByRole('dialog').getByText('You have signed out.').waitFor()
    expect([held.count(), await page.getByRole('alert').count(), problems]).toEqual([1, 0, []])
  })

  it('says that a sign-out failed, even once the menu is closed, and tries again', async () => {
    const { page, address, problems } = await visit(HOSTS[name])
    await signIn(page)
    const mend = await failRequests(page, 'DELETE /auth/session', 'offline')
    await click(page, address)
    await click(page, 'Sign out')
    await page.getByRole('dialog').getByRole('alert').getByText('You are still signed in.').waitFor()
    await review(page, `${name}-sign-out-failed`)
    const held = await holdRequests(page, 'DELETE /auth/session')
    await click(page, 'Sign out')
    await expect.poll(held.count).toBe(1)
    await page.keyboard.press('Escape')
    await page.getByRole('dialog').waitFor({ state: 'detached' })
    await held.release()
    expect(await alertOf(page)).toContain('You are still signed in.')
    await mend()
    await click(page, 'Try again')
    await page.getByRole('button', { name: 'Sign in' }).first().waitFor()
    await page.getByRole('alert').waitFor({ state: 'detached' })
    expect(problems).toEqual([])
  })
})

describe.runIf(CHROMIUM)('the element', () => {
  it('gives the reason with its sign-out event', async () => {
    const { page, wallet } = await visit({ ...HOSTS.element, html: '<walletgate-button></walletgate-button>' })
    await signIn(page)
    await changeAccount(page, wallet)
    await click(page, 'Close')
    await signIn(page)
    await click(page, wallet.signer.address.slice(0, 6))
    await click(page, 'Sign out')
    await expect
      .poll(() => page.evaluate('ends'))
      .toEqual([
        ['walletChanged', null],
        ['signedOut', null],
      ])
  })

  it('keeps a press that comes before the first answer, and offers a way on if that fails', async () => {
    const { page, address } = await visit(HOSTS.element)
    const mend = await failRequests(page, 'GET /auth/session')
    const held = await holdRequests(page, 'GET /auth/session')
    await page.reload()
    await page.getByRole('button', { name: 'Sign in' }).first().click({ force: true })
    expect(await alertOf(page)).toBe('Loading…')
    await held.release()
    await page.getByRole('dialog').getByRole('alert').waitFor()
    await review(page, 'element-outage')
    await mend()
    await click(page, 'Try again')
    await click(page, /^Sign in with/)
    await page.getByRole('button', { name: address }).first().waitFor()
  })
})

describe.runIf(CHROMIUM)('a React app', () => {
  it('is told why its session ended by a button that appears only then', async () => {
    const script = await inReact('useSession() ? <p>Inside</p> : <SignInButton />')
    const { page, wallet, open } = await visit({ ...HOSTS.React, script })
    await signIn(page)
    await page.close()
    const next = await open(site.origin)
    await next.getByText('Inside').waitFor()
    await changeAccount(next, wallet)
    expect(await alertOf(next)).toContain('because your wallet changed')
  })

  it("says when the code for a hand-off's approval has failed to load", async () => {
    const { page } = await visit(HOSTS.element)
    await click(page, 'Sign in')
    await click(page, 'Use a wallet on your phone')
    await page.locator('.qr').waitFor()
    const link = await page.evaluate("document.querySelector('walletgate-button').client.getState().handoff.url")
    // Leaves that one import to the browser, as an app's bundler does.
    const split = ({ onResolve }) =>
      onResolve({ filter: /dialogs/ }, ({ kind }) =>
        kind === 'dynamic-import' ? { path: '/dialogs.js', external: true } : undefined,
      )
    Object.assign(site, HOSTS.React, { script: await inReact('null', { plugins: [{ name: 'split', setup: split }] }) })
    const phone = await (await newProfile()).context.newPage()
    await failRequests(phone, 'GET /dialogs.js')
    await phone.goto(link)
    expect(await alertOf(phone)).toContain('could not be loaded')
    site.script = await inReact('null')
    await click(phone, 'Try again')
    await phone.getByRole('dialog', { name: 'Approve a sign-in' }).waitFor()
  })
})

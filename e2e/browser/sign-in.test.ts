// The sign-in screens, for someone who comes back later, presses twice, or meets a slow or failing server.
import { describe, expect, it } from 'vitest'
import { CHROMIUM, installWallet, newProfile } from '../support/browser.ts'
import { failRequests, holdRequests } from '../support/network.ts'
import { alertOf, announced, busy, click, inView, review, signedIn } from '../support/page.ts'
import { startServer } from '../support/server.ts'
import { newWallet } from '../support/wallet.ts'

const server = await startServer({ CHAINS: '1,8453', RATE_LIMIT: 'off' })
const signIn = (page) => click(page, /^Sign in with/)

async function visit() {
  const { context, open } = await newProfile({ viewport: { width: 390, height: 640 } })
  const wallet = await installWallet(context, newWallet())
  return { wallet, open, page: await open(server.origin) }
}

describe.runIf(CHROMIUM)('the sign-in screen', () => {
  it('says why the session ended, in each tab and after a reload', async () => {
    const { page, wallet, open } = await visit()
    await signIn(page)
    await signedIn(page)
    const other = await open(server.origin)
    await signedIn(other)
    await wallet.emit(page, 'accountsChanged', [newWallet().address])
    await page.getByText('because your wallet changed').waitFor()
    await other.getByText('because your wallet changed').waitFor()
    await other.close()
    await page.reload()
    await page.getByText('because your wallet changed').waitFor()
    await review(page, 'ended-wallet-changed')

    await signIn(page)
    await signedIn(page)
    await server.command('users', 'disable', wallet.signer.address)
    await page.reload()
    await page.getByText('ended from somewhere else').waitFor()
    await signIn(page)
    expect(await alertOf(page)).toContain('has been disabled')
  })

  it('names a wrong chain before anything is signed, and switches it', async () => {
    const { page, wallet } = await visit()
    wallet.chainId = '0x89'
    await signIn(page)
    await page.getByText('Your wallet is on Polygon. Switch it to Ethereum or Base.').waitFor()
    await review(page, 'wrong-chain')
    wallet.overrides.wallet_switchEthereumChain = () => Promise.reject({ code: 4001 })
    await click(page, 'Switch to Base')
    expect([await alertOf(page), wallet.signed]).toEqual([expect.stringContaining('You declined'), []])
    wallet.overrides = {}
    await click(page, 'Switch to Base')
    await signedIn(page)
    expect(wallet.signed).toEqual([expect.stringContaining('Chain ID: 8453')])
  })

  it('shows progress and plain errors while signing in and out', async () => {
    const { page, wallet } = await visit()
    wallet.overrides.personal_sign = () => `0x${'ab'.repeat(100)}`
    await signIn(page)
    expect(await alertOf(page)).toMatch(/^This site cannot check a smart account on your wallet's network\./)
    wallet.overrides = {}
    let mend = await failRequests(page, 'POST /auth/verify', 'unavailable')
    await signIn(page)
    await inView(page.getByText('The site has a fault right now'))
    await mend()
    let held = await holdRequests(page, 'POST /auth/verify')
    await click(page, 'Try again')
    await page.getByText('Checking the signature').waitFor()
    await expect.poll(held.count).toBe(1)
    await held.release()

    mend = await failRequests(page, 'DELETE /auth/session')
    await click(page, 'Sign out')
    await announced(page, /You are still signed in.*cannot be reached/)
    await mend()
    held = await holdRequests(page, 'DELETE /auth/session')
    await click(page, 'Sign out')
    await busy(page, 'Sign out')
    await click(page, 'Sign out')
    await held.release()
    await page.getByText('You have signed out.').waitFor()
    expect(held.count()).toBe(1)
  })

  it('keeps what was typed through a slow and failing manual sign-in', async () => {
    const { page, wallet } = await visit()
    await click(page, /hardware or command-line/)
    await page.getByLabel('Your address').fill(wallet.signer.address)
    await page.getByLabel('Chain id').fill('137')
    await click(page, 'Get the message')
    expect(await alertOf(page)).toBe('This site takes 1 (Ethereum) or 8453 (Base).')
    await page.getByLabel('Chain id').fill('1')
    let mend = await failRequests(page, 'POST /auth/challenge')
    await click(page, 'Get the message')
    await inView(page.getByText('cannot be reached'))
    await mend()
    await click(page, 'Get the message')
    await click(page, 'Start over')
    const asked = await holdRequests(page, 'POST /auth/challenge')
    await click(page, 'Get the message')
    await busy(page, 'Get the message')
    await click(page, 'Get the message')
    await asked.release()

    const signature = await wallet.signer.sign(await page.getByLabel('Sign exactly this text').inputValue())
    await page.getByLabel('Paste the signature').fill(signature)
    mend = await failRequests(page, 'POST /auth/verify')
    await click(page, /^Sign in$/)
    await inView(page.getByText('cannot be reached'))
    await review(page, 'manual-failed')
    await mend()
    const sent = await holdRequests(page, 'POST /auth/verify')
    await click(page, /^Sign in$/)
    await busy(page, /^Sign in$/)
    await click(page, /^Sign in$/)
    await sent.release()
    await signedIn(page)
    expect([asked.count(), sent.count()]).toEqual([1, 1])
  })

  it('says when the code for a step cannot be loaded', async () => {
    const { page } = await visit()
    await page.getByText('Signing costs nothing').waitFor()
    const mend = await failRequests(page, 'GET /assets/')
    await click(page, 'Use a wallet on your phone')
    expect(await alertOf(page)).toContain('Copy the link')
    await click(page, 'Back')
    await click(page, /hardware or command-line/)
    expect(await alertOf(page)).toContain('could not be loaded')
    await mend()
    await click(page, 'Try again')
    await click(page, /hardware or command-line/)
    await page.getByLabel('Your address').waitFor()
  })
})

import { describe, expect, it } from 'vitest'
import { CHROMIUM, installWallet, newProfile } from '../support/browser.ts'
import { bundle, startFrontEnd } from '../support/front-end.ts'
import { addApp } from '../support/oidc.ts'
import { alertOf, click, review, signedIn } from '../support/page.ts'
import { startServer } from '../support/server.ts'
import { installSolanaWallet, MAINNET, newSolanaWallet } from '../support/solana.ts'
import { newWallet } from '../support/wallet.ts'

const site = await startFrontEnd()
const server = await startServer({ AUTH_SOLANA_ENABLED: 'true', ALLOWED_ORIGINS: site.origin, RATE_LIMIT: 'off' })

it('logs in to an OIDC app', async () => {
  const [app, browser, wallet] = [await addApp(server), server.visitor(), await newSolanaWallet()]
  await browser.signIn(wallet)
  expect((await app.logIn(browser)).claims()).toMatchObject({
    wallet_address: wallet.address,
    wallet_account: wallet.account,
  })
})

describe.runIf(CHROMIUM)('a Wallet Standard wallet in Chromium', () => {
  it('is listed once with its Ethereum twin, signs in, links both families, and is followed', async () => {
    const { context, open, problems, outside } = await newProfile()
    const ethereum = await installWallet(context, newWallet(), { name: 'Twin' })
    const twin = await installSolanaWallet(context, await newSolanaWallet(), { name: 'Twin Wallet\ufeff' })
    const older = await installSolanaWallet(context, await newSolanaWallet(), { name: 'Older', hasSignIn: false })
    const page = await open(server.origin)
    await page.getByText('Older').waitFor()
    expect(await page.getByText('Twin').count()).toBe(1)
    await click(page, 'Sign in with Twin')
    await review(page, 'solana-choice')
    await click(page, 'Solana')
    await page.getByText(twin.signer.address).waitFor()

    for (const [names, { signer }] of [
      [['Link with Older'], older],
      [['Link with Twin', 'Ethereum'], ethereum],
    ]) {
      for (const name of ['Link a wallet', ...names]) await click(page, name)
      await page.getByTitle(signer.address).waitFor()
    }
    await page.reload()
    await signedIn(page)
    await expect.poll(() => twin.calls).toEqual(['connect', 'signIn', 'reconnect'])
    expect([older.calls, problems, outside]).toEqual([['connect', 'signMessage'], [], []])
    twin.signer = await newSolanaWallet()
    await twin.announceAccount(page)
    await page.getByText('Last used').waitFor()
  })

  it('gives the selected account after a sign-out, though both families share one grant', async () => {
    const { context, open } = await newProfile()
    const Ethereum = await installWallet(context, newWallet(), { name: 'Fox', isSticky: true })
    const Solana = await installSolanaWallet(context, await newSolanaWallet(), {
      name: 'Fox',
      sharesGrantWith: Ethereum,
    })
    const page = await open(server.origin)
    for (const family of ['Solana', 'Ethereum', 'Solana', 'Solana']) {
      ;[Ethereum.signer, Solana.signer] = [newWallet(), await newSolanaWallet()]
      await page.getByRole('button', { name: 'Sign in with Fox', expanded: false }).click()
      await click(page, family)
      await signedIn(page)
      expect(await page.locator('header .mono').getAttribute('title')).toBe({ Ethereum, Solana }[family].signer.address)
      await click(page, 'Sign out')
    }
  })

  it('signs a plain message if signIn throws, but not if the user declined', async () => {
    const { context, open } = await newProfile()
    const wallet = await installSolanaWallet(context, await newSolanaWallet())
    const page = await open(server.origin)
    for (const signIn of [{ cause: { code: 4001 } }, { message: 'User rejected the request.' }]) {
      wallet.failures = { signIn }
      wallet.calls.length = 0
      await click(page, /^Sign in with/)
      await expect.poll(() => wallet.calls).toContain('signIn')
      expect([await alertOf(page), wallet.calls.at(-1)]).toEqual([expect.stringContaining('You declined'), 'signIn'])
    }
    wallet.failures = { signIn: { message: 'Not implemented' } }
    await click(page, /^Sign in with/)
    await signedIn(page)
    expect(wallet.calls.slice(-2)).toEqual(['signIn', 'signMessage'])
  })

  it('notices a change of account after signing in twice running', async () => {
    site.script = await bundle(
      `import { createClient } from 'walletgate/client'; window.client = createClient({ baseUrl: '${server.origin}/auth' })`,
    )
    const { context, open } = await newProfile()
    const wallet = await installSolanaWallet(context, await newSolanaWallet())
    const page = await open(site.origin)
    await page.waitForFunction('window.client?.getState().wallets.length')
    expect(await page.evaluate('client.signIn().then(() => client.signIn()).then(Boolean)')).toBe(true)
    wallet.signer = await newSolanaWallet()
    await wallet.announceAccount(page)
    await page.waitForFunction("client.getState().status === 'signedOut'")
  })

  it('approves a hand-off, and is not offered by a server that has Solana off', async () => {
    const { context, open } = await newProfile()
    const wallet = await installSolanaWallet(context, await newSolanaWallet())
    const asker = server.visitor()
    const { id, url } = (await asker.post('/auth/handoffs')).body
    const page = await open(url)
    await click(page, 'Approve with Sol Wallet')
    const { body } = await asker.post(`/auth/handoffs/${id}/finish`, { code: await page.locator('output').innerText() })
    expect(body.session.account).toBe(wallet.signer.account)

    await page.goto((await startServer()).origin, { waitUntil: 'networkidle' })
    expect(await page.locator('main').innerText()).toContain('There is no wallet in this browser')
  })

  it("signs in through AppKit's siwx", async () => {
    site.script = await bundle(
      `import { appKitSiwx } from 'walletgate/appkit'; window.siwx = appKitSiwx({ baseUrl: '${server.origin}/auth' })`,
    )
    const [page, wallet] = [await (await newProfile()).open(site.origin), await newSolanaWallet()]
    const message = await page.evaluate(
      `siwx.createMessage({ accountAddress: '${wallet.address}', chainId: '${MAINNET}' }).then(String)`,
    )
    await page.evaluate((session) => siwx.addSession(session), { message, signature: await wallet.sign(message) })
    expect(await page.evaluate(`siwx.getSessions('${MAINNET}', '${wallet.address}')`)).toHaveLength(1)
  })
})

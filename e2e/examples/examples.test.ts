import { parseEther } from 'viem'
import { describe, expect, it } from 'vitest'
import { SECRET } from '../support/app.ts'
import { CHROMIUM, installWallet, newProfile } from '../support/browser.ts'
import { startChain } from '../support/chain.ts'
import { freePort } from '../support/needs.ts'
import { checkNextAuth } from '../support/next-auth.ts'
import { click, review } from '../support/page.ts'
import { deploySafes } from '../support/safe.ts'
import { INSTALL_MS, launch, shell, userEnv } from '../support/server.ts'
import { SQLITE } from '../support/stores.ts'
import { visitor } from '../support/visitor.ts'
import { newWallet } from '../support/wallet.ts'

async function start(name: string, script: string, extra = {}) {
  const port = await freePort()
  const origin = `http://localhost:${port}`
  const env = userEnv({ PORT: port, DATABASE_URL: await SQLITE.create(), NEXTAUTH_URL: origin, ...extra })
  const running = launch('npm', ['run', script], { cwd: `examples/${name}`, env, detached: true })
  await running.waitFor(new RegExp(`Ready in|Ready on ${origin}`), 120_000)
  return { ...running, origin, databaseUrl: env.DATABASE_URL }
}

async function visit({ origin }, signer = newWallet(), walletOptions = {}) {
  const profile = await newProfile()
  // Next.js compiles each page when it is first asked for.
  profile.context.setDefaultTimeout(180_000)
  const wallet = await installWallet(profile.context, signer, walletOptions)
  return { wallet, page: await profile.open(origin) }
}

const DECLINED = 'You declined the request in your wallet.'

async function checkLooks(page, state: string) {
  await review(page, `example-${state}`)
  await page.setViewportSize({ width: 390, height: 844 })
  expect(await page.evaluate('document.documentElement.scrollWidth')).toBeLessThanOrEqual(390)
  await page.setViewportSize({ width: 1100, height: 720 })
}

/** Has the wallet decline `method` during `act`, and expects a plain sentence with none of the wallet's own words. */
async function checkRefusal({ page, wallet }, method: string, act: () => Promise<unknown>) {
  wallet.overrides[method] = () => Promise.reject({ code: 4001, message: 'User rejected the request.' })
  await act()
  await page.locator('main [role=alert]').getByText(DECLINED).waitFor()
  expect(await page.locator('main').innerText()).not.toMatch(/rejected|viem|wagmi/i)
  delete wallet.overrides[method]
}

/** Reloads, and expects `signedIn` with no new signature, and no glimpse of `signedOut` on the way. */
async function checkReload({ page, wallet }, signedIn: string, signedOut: RegExp) {
  const signatures = wallet.signed.length
  await page.addInitScript(`
    window.shown = []
    new MutationObserver(() => shown.push(document.body?.innerText ?? ''))
      .observe(document, { subtree: true, childList: true, characterData: true, attributes: true })
  `)
  await page.reload()
  await page.getByText(signedIn).waitFor()
  await page.getByRole('button', { name: /(Sign|Log) out/ }).waitFor()
  expect((await page.evaluate('shown')).join('\n')).not.toMatch(signedOut)
  expect(wallet.signed).toHaveLength(signatures)
}

describe.runIf(CHROMIUM)('the examples', { timeout: INSTALL_MS }, () => {
  it('express-graphql registers, explains a refusal, logs in, survives a reload, sends ether and logs out', async () => {
    await shell('npx tsc', 'examples/express-graphql')
    const [app, chain] = [await start('express-graphql', 'start'), await startChain()]
    async function register(signer, email) {
      const { page, wallet } = await visit(app, signer, { isGlobal: true })
      await checkRefusal({ page, wallet }, 'eth_requestAccounts', () => click(page, 'Connect'))
      await click(page, 'Connect')
      await click(page, 'Log in')
      await page.getByLabel('Email').fill(email)
      await click(page, 'Register')
      return { page, wallet }
    }
    const { page, wallet } = await register(chain.funder, 'a@app.example')
    await click(page, 'Log out')
    await checkRefusal({ page, wallet }, 'personal_sign', () => click(page, 'Log in'))
    await checkLooks(page, 'express-graphql-declined')
    await click(page, 'Log in')
    await page.getByRole('listitem').getByText('a@app.example').waitFor()
    await checkReload({ page, wallet }, `Logged in as ${wallet.signer.address}`, /Connect|Log in/)
    await page.getByRole('listitem').getByText('a@app.example').waitFor()
    await (await register(newWallet(), 'A@app.example')).page.getByText('That email is already registered.').waitFor()

    const { address } = newWallet()
    wallet.chainId = '0x7a69'
    wallet.overrides.eth_sendTransaction = ([{ to, value }]) =>
      chain.client.sendTransaction({ to, value: BigInt(value) })
    await page.getByLabel('Recipient').fill(address)
    await click(page, 'Send ether')
    await expect.poll(() => chain.client.getBalance({ address })).toBe(parseEther('0.1'))
    await checkLooks(page, 'express-graphql')

    const token = await page.evaluate('sessionStorage.token')
    const users = (headers?) => visitor({ ...app, fetch }).graphql('{ users { email } }', {}, headers)
    expect((await users({ authorization: `Bearer ${token}` })).body.data.users).toEqual([{ email: 'a@app.example' }])
    await click(page, 'Log out')
    await expect.poll(async () => (await users({ authorization: `Bearer ${token}` })).code).toBe('SESSION_EXPIRED')
    expect((await users()).code).toBe('NOT_AUTHENTICATED')

    await page.evaluate((ended) => sessionStorage.setItem('token', ended), token)
    await page.reload()
    await page.getByRole('button', { name: 'Connect' }).waitFor()
    expect(await page.evaluate('sessionStorage.token')).toBeUndefined()
    await app.stop()
  })

  it("appkit signs in and out through AppKit's modal, explains a refusal, and survives a reload", async () => {
    await shell('npx tsc', 'examples/appkit')
    const app = await start('appkit', 'start', { API_PORT: await freePort() })
    const { page, wallet } = await visit(app)
    await page.getByText('Signed out').waitFor()
    await click(page, 'Connect and sign in')
    await page.getByText('Test Wallet').click()
    const sign = () => page.getByTestId('w3m-connecting-siwe-sign').click()
    await checkRefusal({ page, wallet }, 'personal_sign', sign)
    await page.locator('w3m-modal').getByText(DECLINED).waitFor()
    await sign()
    await page.getByText(`Signed in as ${wallet.signer.address}`).waitFor()
    await checkReload({ page, wallet }, `Signed in as ${wallet.signer.address}`, /Signed out|Connect and sign in/)
    await checkLooks(page, 'appkit')
    await click(page, 'Sign out')
    await page.getByText('Signed out').waitFor()
    await app.stop()
  })

  it('next-auth explains a refusal, signs in, protects a page, survives a reload, and disconnects at sign-out', async () => {
    const app = await start('next-auth', 'start')
    const { page, wallet } = await visit(app)
    await page.goto(`${app.origin}/protected`)
    const signIn = () => click(page, 'Sign in with Test Wallet')
    await checkRefusal({ page, wallet }, 'personal_sign', signIn)
    await checkLooks(page, 'next-auth-declined')
    await signIn()
    await page.getByText(`Welcome, ${wallet.signer.account}`).waitFor()
    await checkReload({ page, wallet }, `Welcome, ${wallet.signer.account}`, /Sign in/)
    await page.locator('header').getByText(wallet.signer.address).waitFor()
    await checkLooks(page, 'next-auth')
    await click(page, 'Sign out')
    await page.getByText('Anyone can read').waitFor()
    expect(wallet.isConnected).toBe(false)
    await page.goto(`${app.origin}/protected`)
    await page.waitForURL('**/sign-in')
    await app.stop()
  })

  it('next-auth builds with no secrets, and refuses replays in production', async () => {
    await shell('npm run build', 'examples/next-auth')
    const app = await start('next-auth', 'serve', { JWT_SECRET: SECRET, NEXTAUTH_SECRET: SECRET })
    await checkNextAuth(app.origin, app.databaseUrl)
    await app.stop()
  })

  it('scaffold-eth explains a refusal, signs in a Safe on a supported chain, and stays so across a reload', async () => {
    const [chain, owner] = [await startChain(), newWallet()]
    const safe = await (await deploySafes(chain))([owner])
    const app = await start('scaffold-eth', 'start', { RPC_URL_31337: chain.url })
    const { page, wallet } = await visit(app, safe.signedBy([owner], safe.deployment))
    wallet.chainId = '0x7a69'
    const switchTo = (chainId) => wallet.emit(page, 'chainChanged', Object.assign(wallet, { chainId }).chainId)
    await click(page, 'Connect Wallet')
    await click(page, /Test Wallet/)
    await page.getByTestId('rk-account-button').waitFor()
    await switchTo('0x89')
    await page.getByText('Wrong network').waitFor()
    await click(page, 'Sign in')
    await page.getByText('This site does not take Polygon').waitFor()
    await switchTo('0x7a69')
    await page.getByTestId('rk-account-button').waitFor()
    await checkRefusal({ page, wallet }, 'personal_sign', () => click(page, 'Sign in'))
    await checkLooks(page, 'scaffold-eth-declined')
    await click(page, 'Sign in')
    await page.getByText(`Signed in as ${safe.account}`).waitFor()
    await checkReload({ page, wallet }, `Signed in as ${safe.account}`, /Signed out/)
    await page.getByTestId('rk-account-button').waitFor()
    await checkLooks(page, 'scaffold-eth')
    await page.getByText(`Signed in as ${safe.account}`).click()
    await page.getByText(`The server knows you as ${safe.account}`).waitFor()
    await checkLooks(page, 'scaffold-eth-me')
    await page.goto(app.origin)
    await click(page, 'Sign out')
    await page.getByText('Signed out').waitFor()
    await app.stop()
  })

  it('scaffold-eth builds with no secrets, and names the missing one at the first request', async () => {
    await shell('npm run build', 'examples/scaffold-eth')
    const app = await start('scaffold-eth', 'serve')
    expect(await visitor({ ...app, fetch }).get('/api/siwe/nonce')).toMatchObject({
      status: 500,
      text: expect.stringContaining('secret is required'),
    })
    await app.stop()
  })
})

// Linking, moving and unlinking wallets on the account page, and whatever else takes a recent sign-in.
import { describe, expect, it } from 'vitest'
import { CHROMIUM, installWallet, newProfile } from '../support/browser.ts'
import { failRequests, holdRequests } from '../support/network.ts'
import { alertOf, announced, click, inView, review, signedIn } from '../support/page.ts'
import { startServer } from '../support/server.ts'
import { runSql, SQLITE } from '../support/stores.ts'
import { link } from '../support/visitor.ts'
import { newWallet } from '../support/wallet.ts'

const [database, admin] = [await SQLITE.create(), newWallet()]
const server = await startServer({
  DATABASE_URL: database,
  RATE_LIMIT: 'off',
  AUTH_USER_DELETION_ENABLED: 'true',
  ADMIN_ACCOUNTS: admin.address,
})

const short = ({ address }) => `${address.slice(0, 6)}…${address.slice(-4)}`
const see = (page, text) => page.getByText(text).first().waitFor()
const countUsers = async () => (await runSql(database, 'select id from walletgate_users')).length
const ageSessions = () => runSql(database, 'update walletgate_sessions set "createdAt" = "createdAt" - 660000')
const accountsOn = (page) =>
  page.evaluate(async () => (await (await fetch('/auth/session')).json())?.user.accounts.map(({ address }) => address))

/** With `isOld`, the user comes back to the page eleven minutes after signing in. */
async function signIn({ signer = newWallet(), linked = [], isOld = false } = {}) {
  const elsewhere = server.visitor()
  await elsewhere.signIn(signer)
  for (const other of linked) await link(elsewhere, other)
  const { context, open } = await newProfile({ viewport: { width: 390, height: 720 } })
  const wallet = await installWallet(context, signer)
  const page = await open(server.origin)
  await click(page, /^Sign in with/)
  await signedIn(page)
  if (isOld) await ageSessions().then(() => page.reload())
  async function switchTo(other) {
    wallet.signer = other
    await wallet.emit(page, 'accountsChanged', [other.address])
  }
  return { page, wallet, signer, elsewhere, switchTo }
}

describe.runIf(CHROMIUM)('linking', () => {
  it('asks for a fresh sign-in first, by name, and makes no user of another account', async () => {
    const [{ page, wallet, signer, switchTo }, second] = [await signIn({ isOld: true }), newWallet()]
    const users = await countUsers()
    await click(page, 'Link a wallet')
    await see(page, `First sign in again as ${short(signer)}.`)
    expect(await page.getByText('the account that you want to add').count()).toBe(0)
    await switchTo(second)
    await click(page, /^Sign in again with/)
    expect([await alertOf(page), wallet.signed.length]).toEqual([expect.stringContaining(`to ${short(signer)}`), 1])
    await review(page, 'link-sign-in-again')

    await switchTo(signer)
    await click(page, /^Sign in again with/)
    await see(page, 'the account that you want to add')
    await switchTo(second)
    await click(page, /^Link with/)
    await announced(page, 'The wallet is linked.')
    expect([await accountsOn(page), await countUsers()]).toEqual([[signer.address, second.address], users])
  })

  it('goes back to the fresh sign-in if that has grown old meanwhile', async () => {
    const { page, signer, switchTo } = await signIn()
    await click(page, 'Link a wallet')
    await switchTo(newWallet())
    await ageSessions()
    await click(page, /^Link with/)
    await see(page, `First sign in again as ${short(signer)}.`)
  })

  it('stops telling the user to switch wallets once the time is up', async () => {
    const { page } = await signIn()
    await page.clock.install()
    await page.reload()
    await click(page, 'Link a wallet')
    await see(page, 'the account that you want to add')
    await page.clock.fastForward('11:00')
    await see(page, 'First sign in again as')
  })

  it('shows each step, links nothing after Cancel, and goes on after a failure', async () => {
    const [{ page, wallet, signer, switchTo }, cancelled, second] = [await signIn(), newWallet(), newWallet()]
    await click(page, 'Link a wallet')
    await switchTo(cancelled)
    wallet.isSlow = true
    await click(page, /^Link with/)
    await see(page, 'Confirm in your wallet')
    await review(page, 'link-signing')
    await click(page, 'Cancel linking')
    await click(page, 'Link a wallet')
    await expect.poll(() => wallet.prompts).toHaveLength(1)
    wallet.isSlow = false
    wallet.prompts[0].confirm()

    await switchTo(second)
    const mend = await failRequests(page, 'POST /auth/accounts')
    await click(page, /^Link with/)
    expect(await alertOf(page)).toContain('cannot be reached')
    await inView(page.getByRole('alert'))
    await mend()
    const slow = await holdRequests(page, 'GET /auth/session')
    await click(page, /^Link with/)
    await see(page, 'Checking the signature')
    await slow.release()
    await announced(page, 'The wallet is linked.')
    expect(await accountsOn(page)).toEqual([signer.address, second.address])
  })

  it('links an imported wallet at once, and moves one that has signed in only after asking', async () => {
    const [imported, used, usedElsewhere] = [newWallet(), newWallet(), server.visitor()]
    await server.command('users', 'add', imported.address)
    await usedElsewhere.signIn(used)
    const { page, wallet, signer, switchTo } = await signIn()
    for (const other of [imported, used]) {
      await click(page, 'Link a wallet')
      await switchTo(other)
      await click(page, /^Link with/)
    }
    expect(await alertOf(page)).toContain('You can move it here')
    await click(page, 'Move it here')
    await see(page, "deletes that wallet's own user for good")
    await review(page, 'link-move')
    expect((await usedElsewhere.get('/auth/session')).body.user.accounts).toHaveLength(1)
    await click(page, 'Yes, move it here')
    await announced(page, 'The wallet is moved here')
    expect(wallet.signed.at(-1)).toContain("Delete this wallet's own user")
    expect(await accountsOn(page)).toEqual([signer, imported, used].map(({ address }) => address))
    expect((await usedElsewhere.get('/auth/session')).body).toBeNull()
  })
})

describe.runIf(CHROMIUM)('what takes a recent sign-in', () => {
  it('Unlink then asks, and signs out only for the wallet in use', async () => {
    const [second, third] = [newWallet(), newWallet()]
    const { page, signer, switchTo } = await signIn({ linked: [second, third], isOld: true })
    await click(page, `Unlink ${short(second)}`)
    await click(page, /^Sign in again with/)
    expect(await alertOf(page)).toMatch(/^Its sessions and API tokens end/)
    await switchTo(second)
    await click(page, 'Yes, unlink')
    await announced(page, `${short(second)} is unlinked.`)
    await page.reload()
    await click(page, `Unlink ${short(signer)}`)
    expect(await alertOf(page)).toContain('this signs you out')
    await review(page, 'unlink')
    expect(await accountsOn(page)).toEqual([signer.address, third.address])
    await click(page, 'Yes, unlink')
    await announced(page, `${short(signer)} is unlinked.`)
    await see(page, 'You have signed out.')
  })

  it('Delete then asks, and the page says what happened', async () => {
    const { page } = await signIn({ isOld: true })
    const users = await countUsers()
    await click(page, 'Delete my account')
    await review(page, 'delete-sign-in-again')
    await click(page, /^Sign in again with/)
    await click(page, 'Yes, delete my account')
    await see(page, 'Your account has been deleted.')
    expect(await countUsers()).toBe(users - 1)
  })

  it('an admin key keeps its form', async () => {
    const { page } = await signIn({ signer: admin, isOld: true })
    await page.goto(`${server.origin}/admin#/keys`)
    await page.getByLabel('Key name').fill('CI')
    await click(page, 'Create key')
    await click(page, /^Sign in again with/)
    await announced(page, 'You are signed in again')
    await click(page, 'Create key')
    await page.getByLabel('Your new key for CI').waitFor()
  })

  it('a token keeps its form, as does a session that was ended from elsewhere', async () => {
    const { page, elsewhere } = await signIn({ isOld: true })
    await page.getByLabel('Name', { exact: true }).fill('Zoë')
    await page.getByLabel('Token name').fill('CI')
    await click(page, 'Link a wallet')
    await elsewhere.delete('/auth/sessions')
    await click(page, 'Save profile')
    await see(page, 'Your session was ended from somewhere else.')
    await click(page, /^Sign in with/)
    expect(await page.getByLabel('Name', { exact: true }).inputValue()).toBe('Zoë')

    await ageSessions()
    await click(page, 'Create token')
    await click(page, /^Sign in again with/)
    await announced(page, 'You are signed in again')
    await click(page, 'Create token')
    await page.getByLabel('Your new token for CI').waitFor()
  })
})

// Reaching the account that one wants, with a wallet that has the habits of real ones.
import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { describe, expect, it } from 'vitest'
import { CHROMIUM, installWallet, newProfile } from '../support/browser.ts'
import { startFrontEnd } from '../support/front-end.ts'
import { tempFolder } from '../support/needs.ts'
import { alertOf, click, review } from '../support/page.ts'
import { startServer } from '../support/server.ts'
import { newWallet } from '../support/wallet.ts'

const [cwd, site, member, banned] = [tempFolder(), await startFrontEnd(), newWallet(), newWallet()]
writeFileSync(join(cwd, 'roles.json'), JSON.stringify({ roles: { member: { accounts: [member.address] } } }))
const server = await startServer({ ACCESS_RULES: 'roles.json', RATE_LIMIT: 'off' }, { cwd })
await server.command('users', 'disable', banned.address)

const short = ({ address }) => `${address.slice(0, 6)}…${address.slice(-4)}`
const signIn = (page) => click(page, /^Sign in with/)
const signedInAs = (page, { address }) => page.locator('header').getByTitle(address).waitFor()

async function visit(signer = newWallet(), { path = '/', ...habits } = {}) {
  const { context, open } = await newProfile()
  const wallet = Object.assign(await installWallet(context, signer, { isSticky: true }), habits)
  return { wallet, page: await open(server.origin + path) }
}

describe.runIf(CHROMIUM)('a grant that sticks', () => {
  it('gives way to the selected account after a sign-out, a declined prompt, or a revoke that reports an error', async () => {
    const { page, wallet } = await visit()
    await signIn(page)
    await click(page, 'Sign out')
    const [second, third] = [newWallet(), newWallet()]
    wallet.signer = second
    wallet.overrides.personal_sign = ([, address]) =>
      Promise.reject({ code: address === second.address.toLowerCase() ? 4001 : 0 })
    await signIn(page)
    expect(await alertOf(page)).toContain('You declined')

    wallet.signer = third
    wallet.overrides = {
      wallet_requestPermissions: () => Promise.reject({ code: -32_004 }),
      wallet_revokePermissions() {
        wallet.isConnected = false
        throw { code: -32_603 }
      },
    }
    await signIn(page)
    await signedInAs(page, third)
  })

  it("is not revoked if it is the app's: the picker opens, and the user's choice outlasts a reload", async () => {
    const [first, second] = [newWallet(), newWallet()]
    const { page, wallet } = await visit(first, { isConnected: true, granted: [first] })
    await signIn(page)
    await click(page, 'Sign out')
    expect(wallet.calls).not.toContain('wallet_requestPermissions')
    wallet.ticks = [second]
    await signIn(page)
    await page.getByRole('heading', { name: 'Choose an account' }).waitFor()
    await review(page, 'choose-account')
    await click(page, short(second))
    await signedInAs(page, second)
    await page.reload()
    await signedInAs(page, second)
    await wallet.emit(page, 'accountsChanged', [first.address, second.address])
    await click(page, 'Link a wallet')
    await click(page, 'Cancel linking')
    await signedInAs(page, second)
    expect(wallet.calls).not.toContain('wallet_revokePermissions')
    await wallet.emit(page, 'accountsChanged', [first.address])
    await page.getByText('Last used').waitFor()
  })

  it('notices a switch back to the account that was passed over', async () => {
    const [first, second] = [newWallet(), newWallet()]
    const { page, wallet } = await visit(first, { isConnected: true, granted: [first, second] })
    await signIn(page)
    await click(page, short(second))
    await signedInAs(page, second)
    await wallet.emit(page, 'accountsChanged', [second.address, first.address])
    await wallet.emit(page, 'accountsChanged', [first.address, second.address])
    await page.getByText('Last used').waitFor()
  })

  it('lets someone who was refused tick a second account, and offers that one first', async () => {
    const { page, wallet } = await visit(banned)
    await signIn(page)
    await click(page, 'Try another wallet')
    wallet.ticks = [member]
    await signIn(page)
    await expect.poll(() => page.locator('.choices .name').allInnerTexts()).toEqual([member, banned].map(short))
    await click(page, short(member))
    await signedInAs(page, member)
  })

  it('links the selected account, or the one chosen of several, even after a prompt that is never answered', async () => {
    const { page, wallet } = await visit()
    const [second, third, fourth] = [newWallet(), newWallet(), newWallet()]
    await signIn(page)
    await click(page, 'Link a wallet')
    Object.assign(wallet, { signer: second, overrides: { personal_sign: () => new Promise(() => {}) } })
    await click(page, /^Link with/)
    await expect.poll(() => wallet.calls.filter((call) => call === 'personal_sign')).toHaveLength(2)
    wallet.overrides = {}
    await click(page, 'Cancel linking')
    await click(page, 'Link a wallet')
    await click(page, /^Link with/)
    await page.getByRole('button', { name: `Unlink ${short(second)}` }).waitFor()

    Object.assign(wallet, { signer: third, ticks: [fourth] })
    await click(page, 'Link a wallet')
    await click(page, /^Link with/)
    await click(page, short(fourth))
    await page.getByRole('button', { name: `Unlink ${short(fourth)}` }).waitFor()
  })

  it('leads out of an OIDC app\'s "Try another wallet" and "Not you?"', async () => {
    const flags = ['--redirect-uri', `${site.origin}/back`, '--role', 'member', '--json']
    const { id } = JSON.parse((await server.command('clients', 'add', 'Wiki', ...flags)).stdout)
    const { authorization_endpoint } = (await server.visitor().get('/.well-known/openid-configuration')).body
    const query = new URLSearchParams({ client_id: id, response_type: 'code', scope: 'openid', redirect_uri: flags[1] })
    const outsider = newWallet()
    const { page, wallet } = await visit(outsider, { path: `${new URL(authorization_endpoint).pathname}?${query}` })
    await signIn(page)
    await click(page, 'Try another wallet')
    wallet.signer = member
    await signIn(page)
    await page.getByText(short(member)).waitFor()
    await click(page, 'Not you?')
    wallet.signer = outsider
    await signIn(page)
    expect(await alertOf(page)).toContain(short(outsider))
  })
})

describe.runIf(CHROMIUM)('a prompt that stays open', () => {
  it.each([0, 1])('signs in whoever cancels, presses again and confirms signature %i', async (confirmed) => {
    const signer = newWallet()
    const { page, wallet } = await visit(signer, { isSlow: true, isConnected: true, granted: [signer] })
    await signIn(page)
    await expect.poll(() => wallet.prompts).toHaveLength(1)
    await click(page, 'Cancel')
    await signIn(page)
    await expect.poll(() => wallet.prompts).toHaveLength(2)
    if (confirmed === 1) wallet.prompts[0].decline()
    wallet.prompts[confirmed].confirm()
    await signedInAs(page, signer)
  })

  it('goes on from the first request to connect, when the wallet turns the second away', async () => {
    const { page, wallet } = await visit(newWallet(), { isSlow: true })
    await signIn(page)
    await click(page, 'Cancel')
    await signIn(page)
    await expect.poll(() => wallet.calls.filter((call) => call === 'eth_requestAccounts')).toHaveLength(2)
    wallet.isSlow = false
    wallet.prompts[0].confirm()
    await signedInAs(page, wallet.signer)
    expect(wallet.signed).toHaveLength(1)
  })
})

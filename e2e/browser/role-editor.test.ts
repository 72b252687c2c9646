// The role editor on a phone with a German browser, in the hands of someone who changes her mind and makes mistakes.
import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { beforeAll, beforeEach, describe, expect, it } from 'vitest'
import { CHROMIUM, installWallet, newProfile } from '../support/browser.ts'
import { startChain } from '../support/chain.ts'
import { newGuests } from '../support/club.ts'
import { tempFolder } from '../support/needs.ts'
import { failRequests, holdRequests } from '../support/network.ts'
import { announced, busy, click, inView, review } from '../support/page.ts'
import { startServer } from '../support/server.ts'
import { deployTokens } from '../support/tokens.ts'
import { translate } from '../support/translate.ts'
import { bearer } from '../support/visitor.ts'
import { newWallet } from '../support/wallet.ts'

const [PREVIEW, SAVE, LOOK_UP] = ['POST /auth/admin/rules/preview', 'PUT /auth/admin/rules', 'GET /auth/admin/token']

describe.runIf(CHROMIUM)('the role editor', () => {
  const [admin, saver, listed] = [newWallet(), newWallet(), newWallet()]
  let tokens
  let coin
  let server
  let profile
  let page
  let colleague
  const go = (name) => page.getByRole('link', { name }).first().click()
  const see = (text) => page.getByText(text).first().waitFor()
  const tap = (name) => page.getByRole('button', { name }).first().tap()
  const field = (label) => page.getByLabel(label).first()
  const stored = async () => (await colleague.get('/auth/admin/rules')).body
  const refusal = async () => (await server.visitor().signIn(newWallet())).body.error.message

  async function store(roles, require?) {
    const body = { rules: { roles, require }, version: (await stored()).version }
    expect((await colleague.send('PUT', '/auth/admin/rules', body)).status).toBe(200)
  }

  async function openWith(roles, require?) {
    await store(roles, require)
    page = await profile.open(`${server.origin}/admin#/roles`)
  }

  async function save() {
    await click(page, 'See the effect')
    await click(page, 'Save changes')
    await announced(page, 'Saved.')
    return (await stored()).rules.roles
  }

  /** Submits, and gives the error that stands at this field. */
  async function errorAt(label) {
    await click(page, 'See the effect')
    const input = page.getByLabel(label).and(page.locator('[aria-invalid]:focus'))
    const error = page.locator(`[id="${await input.getAttribute('aria-describedby')}"]`)
    await inView(error)
    return error.innerText()
  }

  beforeAll(async () => {
    const chain = await startChain(1)
    await chain.installMulticall()
    tokens = await deployTokens(chain)
    coin = { token: `eip155:1/erc20:${tokens.coin.address}` }
    await chain.mined(tokens.coin.write.mint([saver.address, 250_500_000]))
    server = await startServer({ ADMIN_ACCOUNTS: admin.address, RPC_URL_1: chain.url })
    const { token, user } = (await server.visitor().signIn(admin, { mode: 'bearer' })).body
    colleague = server.visitor(bearer(token))
    await colleague.post(`/auth/admin/users/${user.id}/roles`, { role: 'gate' })
    profile = await newProfile({ locale: 'de-DE', hasTouch: true, viewport: { width: 360, height: 640 } })
    await installWallet(profile.context, admin)
    page = await profile.open(`${server.origin}/admin`)
    await click(page, 'Sign in with Test Wallet')
    await see('Sign-ins in 30 days')
  })

  beforeEach(async () => {
    await page.close()
    return () => expect(profile.problems).toEqual([])
  })

  it.each(['click', 'tap'])('removes a condition and shows the JSON at a %s', async (press) => {
    await openWith({ big: { any: [coin, { accounts: [listed.address] }] } })
    for (const name of ['Edit big', 'Remove this condition', 'Edit as JSON'])
      await page.getByRole('button', { name }).first()[press]()
    expect(JSON.parse(await field('The rule, as JSON').inputValue())).toEqual({ accounts: [listed.address] })
  })

  it('shows each condition that an address meets or not, with the amount', async () => {
    await openWith({ big: { any: [{ ...coin, min: '100.5', name: 'COIN' }, { accounts: [listed.address] }] } })
    async function attempt({ address }) {
      await field('Wallet address').fill(address)
      await tap(/^Try$/)
      return (await page.getByRole('listitem', { name: 'big' }).innerText()).replace(/\s+/g, ' ')
    }
    expect(await attempt(saver)).toMatch(/at least 100,5 COIN .* Found: 250,5 Met a place .* Not met$/)
    expect(await attempt(listed)).toMatch(/at least 100,5 COIN .* Found: 0 Not met a place .* Met$/)
    await inView(page.getByRole('listitem', { name: 'big' }))
    await review(page, 'admin-roles-tried')
    await field('Wallet address').fill('0x12')
    await tap(/^Try$/)
    await field('Wallet address').and(page.locator('[aria-invalid]')).waitFor()
  })

  it("keeps the admin's own words through another contract, chain or kind", async () => {
    const own = { label: 'a place in our club', url: 'https://club.example/' }
    await openWith({ big: { ...coin, ...own, min: 3 } })
    await click(page, 'Edit big')
    for (const kind of ['list', 'coin', 'token']) await field('What it takes').selectOption(kind)
    await field('Contract address').fill(tokens.pass.address)
    await see('is an NFT collection')
    expect((await save()).big).toEqual({
      token: `eip155:1/erc721:${tokens.pass.address}`,
      name: 'Pass',
      min: 3,
      ...own,
    })
  })

  it('leaves no old amount in a refusal, even of a rule from release 0.3 whose look-up is slow', async () => {
    await openWith({ gate: { ...coin, min: '100', label: 'at least 100 COIN on Ethereum' } }, 'gate')
    await holdRequests(page, LOOK_UP)
    await click(page, 'Edit gate')
    await field('At least how many').fill('200')
    expect((await save()).gate).toEqual({ ...coin, min: '200', name: 'COIN' })
    expect(await refusal()).toContain('which takes at least 200 COIN on Ethereum.')
  })

  it('reads amounts as the browser writes them, and asks where it cannot tell', async () => {
    await openWith({ big: { any: ['1.125', '1', '1'].map((min) => ({ ...coin, min })) } })
    await click(page, 'Edit big')
    const amounts = page.getByLabel('At least how many')
    expect(await amounts.first().inputValue()).toBe('1,125')
    await amounts.nth(1).fill('5,000')
    expect(await errorAt('At least how many')).toContain('Write 5000 or 5,')
    await amounts.nth(1).fill('5.000')
    await amounts.nth(2).fill('0,5')
    await see('Read as exactly 5000.')
    await see('Read as 0,5, which is between 0 and 1.')
    await review(page, 'admin-role-amounts')
    expect((await save()).big.any.map(({ min }) => min)).toEqual(['1.125', '5000', '0.5'])
  })

  it('puts each mistake at its field, in the words of the form', async () => {
    const pass = { token: `eip155:1/erc721:${tokens.pass.address}` }
    await openWith({ 'big.one': { any: [pass, { accounts: [] }] } })
    await click(page, 'Edit big.one')
    await field('At least how many').fill('0,5')
    expect(await errorAt('At least how many')).toBe('NFTs and items come only in whole numbers.')
    await field('At least how many').fill('2')
    await field('Addresses').fill(`${saver.address}, ${listed.address}\n\n0x1234`)
    expect(await errorAt('Addresses')).toMatch(/^Line 3: “0x1234” is not a wallet’s address/)
    await review(page, 'admin-role-mistake')
    await field('Addresses').fill('anna.eth')
    expect(await errorAt('Addresses')).toMatch(/^Line 1: “anna.eth” is an ENS name/)
    await page.getByText('What to tell someone').first().click()
    await field('A link to where').fill('club.example')
    await page.getByText('What to tell someone').first().click()
    expect(await errorAt('A link to where')).toContain('starting with https://')
    await click(page, 'Edit as JSON')
    await field('The rule, as JSON').fill('{\n  "accounts": [\n    "0x1234"\n  ]\n}')
    expect(await errorAt('The rule, as JSON')).toMatch(/^Line 3, column 5: This must be 0x…/)
    await field('The rule, as JSON').fill('{\n  "accounts": []\n  "label": "x"\n}')
    expect(await errorAt('The rule, as JSON')).toMatch(/^Line 3, column 3: This is not JSON/)
  })

  it("keeps a half-made role through another tab, Back and a session's end, and notices a save meanwhile", async () => {
    await openWith({ big: { accounts: [] } })
    await click(page, 'Edit big')
    await field('Addresses').fill(`${listed.address}\n0x12`)
    await go('Users')
    await store({ big: { accounts: [saver.address] } })
    await page.goBack()
    await field('Addresses').waitFor()
    await profile.context.clearCookies()
    await click(page, 'See the effect')
    await click(page, 'Sign in with Test Wallet')
    expect(await field('Addresses').inputValue()).toBe(`${listed.address}\n0x12`)
    await field('Addresses').fill(listed.address)
    await click(page, 'See the effect')
    await see('Before you save')
    await go('Users')
    await go('Roles')
    await click(page, 'Save changes')
    await see('They also changed big')
    await click(page, 'Discard')
    await click(page, 'Yes, discard')
    await announced(page, 'Your changes were discarded.')
  })

  it('shows progress on a slow server, drops no second change and saves once', async () => {
    await openWith({ one: { accounts: [] }, two: { accounts: [] }, three: { accounts: [] } })
    const previews = await holdRequests(page, PREVIEW)
    for (const name of ['Remove one', 'Remove two']) {
      await click(page, name)
      await busy(page, name)
    }
    await previews.release()
    await page.getByRole('button', { name: 'Remove two' }).waitFor({ state: 'detached' })
    const saves = await holdRequests(page, SAVE)
    await page.getByRole('button', { name: 'Save changes' }).dblclick()
    await busy(page, 'Save changes')
    await expect.poll(saves.count).toBe(1)
    const { version } = await stored()
    await saves.release()
    await announced(page, 'Saved.')
    expect(await stored()).toMatchObject({ version: version + 1 })
    expect(Object.keys((await stored()).rules.roles)).toEqual(['three'])
  })

  it('opens at its top, and builds on a change whose effect came after a visit to another tab', async () => {
    const list = { accounts: [] }
    await openWith({ one: list, two: list, three: list, four: { any: [list, list, list] } })
    await click(page, 'Edit four')
    await inView(page.getByRole('heading', { name: 'Edit four' }))
    await click(page, 'Remove this condition')
    const previews = await holdRequests(page, PREVIEW)
    await click(page, 'See the effect')
    await busy(page, 'See the effect')
    expect(await field('Addresses').isEditable()).toBe(false)
    await go('Users')
    await field('Addresses').waitFor({ state: 'detached' })
    await go('Roles')
    await field('Addresses').waitFor()
    await previews.release()
    await click(page, 'Remove one')
    await see('Removed')
    await click(page, 'Save changes')
    await announced(page, 'Saved.')
    expect((await stored()).rules.roles).toEqual({ two: list, three: list, four: { any: [list, list] } })
  })

  it('loses nothing when the look-up, the preview and the save each fail', async () => {
    await openWith({})
    await click(page, 'New role')
    await field('Role name').fill('big')
    let mend = await failRequests(page, LOOK_UP)
    await field('Contract address').fill(tokens.coin.address)
    await inView(page.getByRole('alert'))
    await mend()
    await click(page, 'Try again')
    await field('At least how many').fill('7')
    mend = await failRequests(page, PREVIEW, 'unavailable')
    await click(page, 'See the effect')
    await inView(page.getByRole('alert'))
    await mend()
    await click(page, 'See the effect')
    // The save arrives, but its reply does not.
    async function loseReply(route) {
      const { rules } = route.request().postDataJSON()
      await store(rules.roles)
      await route.abort()
    }
    await page.route('**/auth/admin/rules', loseReply, { times: 1 })
    await click(page, 'Save changes')
    await inView(page.getByRole('alert'))
    await review(page, 'admin-roles-save-failed')
    await click(page, 'Try again')
    await announced(page, 'Saved.')
    expect((await stored()).rules.roles).toEqual({ big: { ...coin, min: '7', name: 'COIN' } })
  })

  it('keeps following under translation, and leaves role names alone', async () => {
    await openWith({ gate: { accounts: [] }, big: coin })
    await see('Your roles')
    await translate(page)
    await field('The role that signing in takes').selectOption('gate')
    await see('«Takes gate»')
    await click(page, 'Edit big')
    await field('At least how many').fill('0,5')
    await see('«Read as 0,5,')
    await field('At least how many').fill('5.000')
    await see('«Read as exactly 5000.»')
    await click(page, 'See the effect')
    await see('«at least 5000 COIN on Ethereum»')
    expect(await page.locator('.roles strong').allInnerTexts()).toEqual(['gate', 'big'])
  })

  it('says "about" of numbers that come from a sample', async () => {
    const guests = newGuests(600)
    const file = join(tempFolder(), 'guests.txt')
    writeFileSync(file, guests.join('\n'))
    await server.command('users', 'import', file)
    await openWith({ big: { any: [coin, { accounts: guests.slice(0, 3) }] } })
    await click(page, 'Edit big')
    await field('Addresses').fill(guests[0])
    await click(page, 'See the effect')
    await see(/^0 would gain it · 2 would lose it/)
    await field('The role that signing in takes').selectOption('big')
    await see('few or none would be let in · about 600 would be shut out')
  })
})

// A community manager's first day, with a browser and nothing else.
import { readFileSync } from 'node:fs'
import * as openid from 'openid-client'
import { beforeAll, describe, expect, it } from 'vitest'
import { CHROMIUM, installWallet, newProfile } from '../support/browser.ts'
import { startChain } from '../support/chain.ts'
import { startFrontEnd } from '../support/front-end.ts'
import { alertOf, announced, click, review } from '../support/page.ts'
import { startServer } from '../support/server.ts'
import { PROGRAMS, startSolana } from '../support/solana-chain.ts'
import { compile } from '../support/solidity.ts'
import { deployTokens } from '../support/tokens.ts'
import { bearer } from '../support/visitor.ts'
import { newWallet } from '../support/wallet.ts'

const MARKUP = '<img src=x onerror=alert(1)>'
const NAMED = `pragma solidity ^0.8.20;
contract Named {
  string public name = "${MARKUP} and a great deal more than fits";
  function balanceOf(address) external pure returns (uint256) { return 0; }
}`

describe.runIf(CHROMIUM)('running the gate from the console', () => {
  const [admin, holder, saver] = [newWallet(), newWallet(), newWallet()]
  let chain
  let solana
  let tokens
  let server
  let page
  let problems
  let colleague
  const go = (name) => page.getByRole('link', { name }).first().click()
  const see = (text) => page.getByText(text).first().waitFor()
  const stored = async () => (await colleague.get('/auth/admin/rules')).body
  async function storeAsColleague(roles) {
    const { rules, version } = await stored()
    const body = { rules: { ...rules, roles: { ...rules.roles, ...roles } }, version }
    expect((await colleague.send('PUT', '/auth/admin/rules', body)).status).toBe(200)
  }
  async function save() {
    await click(page, 'Save changes')
    await page.getByRole('region', { name: 'Before you save' }).waitFor({ state: 'detached' })
    await announced(page, 'Saved.')
  }

  async function signIn(wallet, url) {
    const profile = await newProfile()
    await installWallet(profile.context, wallet)
    const opened = await profile.open(url)
    await click(opened, 'Sign in with Test Wallet')
    return { ...profile, page: opened }
  }

  beforeAll(async () => {
    chain = await startChain(1)
    tokens = await deployTokens(chain)
    await chain.mined(tokens.pass.write.mint([holder.address, 7]))
    await chain.mined(tokens.coin.write.mint([saver.address, 250_500_000]))
    solana = await startSolana()
    const endpoints = { RPC_URL_1: chain.url, RPC_URL_SOLANA: solana.url, AUTH_SOLANA_ENABLED: 'true' }
    server = await startServer({ ADMIN_ACCOUNTS: admin.address, ...endpoints })
    ;({ page, problems } = await signIn(admin, `${server.origin}/admin`))
    const { token } = (await server.visitor().signIn(admin, { mode: 'bearer' })).body
    colleague = server.visitor(bearer(token))
  })

  it('gates on an NFT, and does not let the admin shut herself out', async () => {
    await see('2 of 4 steps are done')
    await review(page, 'admin-first-visit')
    await go('Make a role')
    await click(page, 'New role')
    await page.getByLabel('Role name').fill('member')
    await page.getByRole('combobox', { name: /^Chain/ }).selectOption('Ethereum')
    await page.getByLabel('Contract address').fill(holder.address)
    expect(await alertOf(page)).toContain('There is no token')
    await page.getByLabel('Contract address').fill(`https://explorer.example/token/${tokens.pass.address}#code`)
    await see('is an NFT collection')
    await click(page, 'See the effect')
    await page.getByLabel('The role that signing in takes').selectOption('member')
    await see('1 would be shut out')
    expect(await page.getByRole('button', { name: 'Save changes' }).isDisabled()).toBe(true)
    await page.getByLabel('Wallet address').fill(holder.address)
    await click(page, /^Try$/)
    await see('It has the role that signing in takes.')
    await review(page, 'admin-roles-unsaved')
    await click(page, 'Grant me member')
    await save()
    expect((await stored()).rules).toEqual({
      require: 'member',
      roles: { member: { token: `eip155:1/erc721:${tokens.pass.address}`, name: 'Pass' } },
    })
  })

  it('connects an app, which a holder gets into and a stranger does not', async () => {
    const callback = `${(await startFrontEnd()).origin}/`
    await go('Overview')
    await go('Connect an app')
    await page.getByLabel('App name').fill('Forum')
    await page.getByLabel('Redirect URIs').fill(callback)
    await page.getByLabel('Required role').selectOption('member')
    await click(page, 'Add app')
    const secret = await page.getByLabel('Your new client secret').inputValue()
    const id = await page.getByRole('region', { name: 'Forum' }).locator('dd').first().innerText()
    const app = await openid.discovery(new URL(server.origin), id, secret, undefined, {
      execute: [openid.allowInsecureRequests],
      [openid.customFetch]: (url, init) => server.site.fetch(new Request(url, init)),
    })
    const login = openid.buildAuthorizationUrl(app, { redirect_uri: callback, scope: 'openid groups' }).href

    expect(await alertOf((await signIn(saver, login)).page)).toContain('which takes an NFT from Pass on Ethereum')
    const member = (await signIn(holder, login)).page
    await click(member, 'Continue')
    await member.waitForURL(/code=/)
    expect((await openid.authorizationCodeGrant(app, new URL(member.url()))).claims().groups).toEqual(['member'])
  })

  it("changes the rule, and keeps another admin's change that was saved meanwhile", async () => {
    await go('Roles')
    await click(page, 'Edit member')
    await click(page, 'Add a condition')
    const second = page.getByRole('group', { name: 'Condition 2' })
    await second.getByLabel('Contract address').fill(tokens.coin.address)
    await see('is a token with 6 decimals')
    await second.getByLabel('At least how many').fill('250.5')
    await review(page, 'admin-role-combined')
    await click(page, 'See the effect')
    await see('0 would lose it')
    await storeAsColleague({ staff: { accounts: [admin.address] } })
    await click(page, 'Save changes')
    await see('Someone else saved first')
    await save()
    expect(Object.keys((await stored()).rules.roles)).toEqual(['member', 'staff'])
    expect((await server.visitor().signIn(saver)).body.session.roles).toEqual(['member'])
    await see('at least 250.5 COIN on Ethereum')
  })

  it('exports the members of a role', async () => {
    await page.reload()
    await go('3 members')
    const [download] = await Promise.all([page.waitForEvent('download'), page.getByText(/^Export/).click()])
    const listed = readFileSync(await download.path(), 'utf8').match(/0x\w{40}/g)
    expect(new Set(listed)).toEqual(new Set([admin.address, holder.address, saver.address]))
  })

  it("keeps a rule that the form cannot show as it is, and a token's name as text", async () => {
    const call = { call: `eip155:1:${tokens.pass.address}`, function: 'balanceOf(address)', args: ['$address'] }
    const deep = { all: [{ any: [call, { accounts: [] }] }, { token: 'eip155:1/slip44:60', min: 2 }], label: 'Über' }
    await storeAsColleague({ deep })
    await go('Roles')
    await click(page, 'Edit deep')
    const json = page.getByLabel('The rule, as JSON')
    expect(JSON.parse(await json.inputValue())).toEqual(deep)
    await json.fill(JSON.stringify(deep).replace('"min":2', '"min":2,"min":3'))
    await click(page, 'See the effect')
    await see('“min” is written twice')
    await json.fill(JSON.stringify(deep, null, 2).replace('"min": 2', '"min": -2'))
    await click(page, 'See the effect')
    await see('Line 19, column 14: “min” must be')
    await review(page, 'admin-role-json')
    await click(page, 'Cancel')

    const named = await chain.deploy(compile(NAMED).Named)
    await click(page, 'New role')
    await page.getByLabel('Role name').fill('odd coin')
    await page.getByLabel('Contract address').fill(named.address)
    await see(`${MARKUP} and a grea…`)
    await page.getByLabel('Its decimals').fill('18')
    await click(page, 'See the effect')
    await save()
    expect((await stored()).rules.roles).toMatchObject({ deep, 'odd-coin': { decimals: 18 } })
    await see(`at least 1 ${MARKUP}`)
    await see('Everyone was last checked')
    expect(await page.getByRole('region', { name: 'Chains' }).innerText()).toMatch(/Ethereum.*Solana/s)
    await review(page, 'admin-roles')
  })

  it('offers one particular NFT, a Solana collection, a coin and a list', async () => {
    const club = await solana.createMint(PROGRAMS.Token, 0)
    await club.give(club, 1)
    solana.index = [{ item: { id: club.address, content: { metadata: { name: 'Club' } } } }]
    const field = (place, label) => page.getByRole('group', { name: `Condition ${place}` }).getByLabel(label)
    await click(page, 'New role')
    await page.getByLabel('Role name').fill('founder')
    await field(1, 'Contract address').fill(tokens.pass.address)
    await field(1, 'Only the NFT with this number').fill('7')
    for (let added = 0; added < 3; added++) await click(page, 'Add a condition')
    await field(2, /^Chain/).selectOption('Solana')
    await field(2, 'Address of the token').fill(club.address)
    await field(2, 'At least how many').fill('2')
    await field(3, 'What it takes').selectOption('coin')
    await field(3, 'At least how many').fill('0.5')
    await field(4, 'What it takes').selectOption('list')
    await field(4, 'Addresses').fill(`${saver.address}\n`)
    await click(page, 'See the effect')
    await see('2 would gain it')
    await save()
    expect((await stored()).rules.roles.founder.any).toMatchObject([
      { token: `eip155:1/erc721:${tokens.pass.address}/7`, name: 'Pass' },
      { token: expect.stringContaining(`/collection:${club.address}`), min: '2', name: 'Club' },
      { token: 'eip155:1/slip44:60', min: '0.5' },
      { accounts: [saver.address] },
    ])
  })

  it('names users and apps in the audit trail', async () => {
    await colleague.send('PATCH', '/auth/user', { name: 'Manager' })
    await go('Audit trail')
    await see('member added, member required · by Manager')
    await see('Forum · by Manager')
    expect(await page.getByRole('main').innerText()).not.toMatch(/[\da-f]{8}-[\da-f]{4}/)
    expect(problems).toEqual([])
  })
})

// The console on a bad day: a token that answers zero for everyone, endpoints that fail, and a server that does.
import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { beforeAll, describe, expect, it } from 'vitest'
import { CHROMIUM, installWallet, newProfile } from '../support/browser.ts'
import { httpError, startChain, startRelay } from '../support/chain.ts'
import { newGuests } from '../support/club.ts'
import { tempFolder } from '../support/needs.ts'
import { failRequests, holdRequests } from '../support/network.ts'
import { announced, busy, click, inView, review } from '../support/page.ts'
import { startServer } from '../support/server.ts'
import { runSql, SQLITE } from '../support/stores.ts'
import { newWallet } from '../support/wallet.ts'

const [ONE_EACH, NONE] = ['0x60015f5260205ff3', '0x60205ff3']
const [OVERVIEW, SYNC] = ['**/auth/admin/roles', '**/auth/admin/roles/sync']

describe.runIf(CHROMIUM)('the role sync in the console', () => {
  const admin = newWallet()
  const forced = []
  let chain
  let tokens
  let env
  let server
  let page
  let problems
  const go = (name) => page.getByRole('link', { name }).first().click()
  const see = (text) => page.getByText(text).first().waitFor()
  const banner = () => page.getByRole('region', { name: /would lose/ })
  const query = (sql) => runSql(env.DATABASE_URL, sql)
  const countLosses = async () => (await query("select id from walletgate_audit where event = 'role_lost'")).length

  async function answer(role, bytecode) {
    await chain.client.setCode({ address: tokens[role], bytecode })
    await chain.client.mine({ blocks: 1 })
  }

  async function answerAndSync(role, bytecode) {
    await answer(role, bytecode)
    await server.command('roles', 'sync')
  }

  function fileOf(content) {
    const path = join(tempFolder(), 'file')
    writeFileSync(path, content)
    return path
  }

  async function openConsole({ origin }) {
    const profile = await newProfile({ hasTouch: true, viewport: { width: 360, height: 640 } })
    await installWallet(profile.context, admin)
    problems = profile.problems
    page = await profile.open(`${origin}/admin`)
    page.on('request', (request) => request.postData()?.includes('"force":true') && forced.push(request.url()))
    await click(page, 'Sign in with Test Wallet')
    await see('Sign-ins in 30 days')
  }

  beforeAll(async () => {
    chain = await startChain(1)
    await chain.installMulticall()
    tokens = { member: await chain.withCode(ONE_EACH), voter: await chain.withCode(ONE_EACH) }
    const roles = Object.entries(tokens).map(([role, address]) => [role, { token: `eip155:1/erc721:${address}` }])
    env = {
      DATABASE_URL: await SQLITE.create(),
      ACCESS_RULES: fileOf(JSON.stringify({ roles: Object.fromEntries(roles) })),
      ADMIN_ACCOUNTS: admin.address,
      ROLE_SYNC_PERIOD: 'off',
      RPC_URL_1: chain.url,
    }
    server = await startServer(env)
    await openConsole(server)
    await server.command('users', 'import', fileOf(newGuests(29).join('\n')))
  })

  it('checks everyone at a tap, once for two presses, and is quiet while all is well', async () => {
    await go('Roles')
    const slow = await holdRequests(page, 'POST /auth/admin/roles/sync')
    await page.getByRole('button', { name: 'Check everyone now' }).tap()
    await busy(page, 'Check everyone now')
    await click(page, 'Check everyone now')
    await expect.poll(slow.count).toBe(1)
    await slow.release()
    await announced(page, 'The roles of 29 users changed.')
    await see('Every endpoint is answering.')
    expect(await page.getByRole('alert').count()).toBe(0)
    await review(page, 'role-sync-well')
  })

  it('warns on both pages of losses that are held back, until the answers recover', async () => {
    await answer('member', NONE)
    await click(page, 'Check everyone now')
    await announced(page, 'Losses held back: 30.')
    await see('30 members would lose the role “member”')
    await go('Overview')
    await see('Sign-ins in 30 days')
    await click(page, 'Confirm the losses')
    await review(page, 'role-sync-held')
    await click(page, 'Cancel')
    await answer('member', ONE_EACH)
    await click(page, 'Check again')
    await announced(page, /Nobody’s roles changed\.$/)
    expect([await banner().count(), await countLosses(), forced]).toEqual([0, 0, []])
  })

  it('confirms nothing once other losses are held than those shown, or none', async () => {
    await answerAndSync('member', NONE)
    await go('Roles')
    await see('Your roles')
    await click(page, 'Confirm the losses')
    await answerAndSync('voter', NONE)
    await click(page, 'Yes, confirm')
    await announced(page, 'Read the new numbers.')
    await see('30 members would lose the role “member” and 30 members would lose the role “voter”')

    await click(page, 'Confirm the losses')
    await answer('member', ONE_EACH)
    await answerAndSync('voter', ONE_EACH)
    await click(page, 'Yes, confirm')
    await announced(page, 'No loss is held back any more.')
    expect(forced).toEqual([])
  })

  it('keeps the warning when the server fails, and then confirms once for a double click', async () => {
    await answerAndSync('member', NONE)
    await page.reload()
    await click(page, 'Confirm the losses')
    await page.route(OVERVIEW, (route) => route.abort(), { times: 1 })
    await click(page, 'Yes, confirm')
    await inView(banner().getByRole('button', { name: 'Try again' }))
    expect([await banner().count(), forced]).toEqual([1, []])

    await click(page, 'Confirm the losses')
    await page.getByRole('button', { name: 'Yes, confirm' }).dblclick()
    await announced(page, 'The roles of 30 users changed.')
    expect([await banner().count(), await countLosses(), forced.length]).toEqual([0, 30, 1])
  })

  it('offers a way on when the server fails or the sync stalls, and takes a retry for its end', async () => {
    await page.clock.install()
    await page.route(SYNC, (route) => route.fulfill({ json: {} }))
    const mend = await failRequests(page, 'GET /auth/admin/roles')
    await click(page, 'Check everyone now')
    await inView(page.getByRole('button', { name: 'Try again' }))
    await mend()
    async function tryAgainAndPoll() {
      const asked = page.waitForResponse(SYNC)
      await click(page, 'Try again')
      await asked
      for (const _ of [1, 2]) await page.waitForResponse(OVERVIEW)
    }
    await tryAgainAndPoll()
    await page.clock.setSystemTime(Date.now() + 120_000)
    await see('has not moved for a minute')

    await tryAgainAndPoll()
    const { last } = JSON.parse((await query('select state from walletgate_passes'))[0].state)
    const retry = { ...last, isRetry: true, finishedAt: last.finishedAt + 1 }
    await query(`update walletgate_passes set state = '${JSON.stringify({ last: retry })}'`)
    await page.locator('[aria-busy=true]').waitFor({ state: 'detached' })
    await announced(page, 'The role sync has finished.')
    expect(await page.getByRole('alert').count()).toBe(0)
    expect(problems).toEqual([])
  })

  it('names the chain and endpoint in trouble, and links to those who have gone unanswered for a day', async () => {
    const relay = await startRelay(chain.url)
    relay.fault = httpError(500)
    await server.stop()
    const [{ id, holdings }] = await query(
      'select userId as id, holdings from walletgate_holdings where userId not in (select userId from walletgate_sessions)',
    )
    const old = JSON.stringify({ ...JSON.parse(holdings), unansweredSince: Date.now() - 2 * 86_400_000 })
    await query(`update walletgate_holdings set holdings = '${old}' where userId = '${id}'`)
    const { last } = JSON.parse((await query('select state from walletgate_passes'))[0].state)
    await query(`update walletgate_passes set state = '${JSON.stringify({ last: { ...last, longUnanswered: [id] } })}'`)
    await openConsole(await startServer({ ...env, RPC_URL_1: `${chain.url},${relay.url}`, RPC_URL_8453: relay.url }))

    await see('There is trouble reading Ethereum, Base.')
    await go('See the chains')
    const chains = await page.getByRole('region', { name: 'Chains' }).innerText()
    expect(chains).toMatch(/Ethereum Needs attention.*Endpoint 1 is answering.*Endpoint 2 .*Base Not answering/s)
    expect(chains).not.toMatch(/eip155:|secret-api-key/)
    await review(page, 'role-sync-chains')
    await page.getByRole('region', { name: 'Not checked for over a day' }).getByRole('link').click()
    await page.waitForURL(`**/users/${id}`)
  })

  it('shows its pages while the chains are still being probed', async () => {
    await page.route(OVERVIEW, () => undefined)
    await go('Overview')
    await see('Sign-ins in 30 days')
    await go('Roles')
    expect(await page.getByRole('region', { name: 'Your roles' }).innerText()).toContain('voter')
    await page.unroute(OVERVIEW)
  })

  it('says so when another server has put other rules in force', async () => {
    const roles = { other: { token: `eip155:1/erc721:${tokens.voter}` } }
    await startServer({ ...env, ACCESS_RULES: fileOf(JSON.stringify({ roles })) })
    await page.reload()
    await click(page, 'Check everyone now')
    await see('No role was changed.')
    await page.reload()
    await see('This server changes nobody’s roles')
    await review(page, 'role-sync-other-rules')
    expect(problems).toEqual([])
  })
})

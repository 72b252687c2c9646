import { describe, expect, it } from 'vitest'
import { startApp } from '../../../e2e/support/app.ts'
import { httpError } from '../../../e2e/support/chain.ts'
import { countEvents, countMembers, newGuests, startClubChain } from '../../../e2e/support/club.ts'
import { runSql, SQLITE, stores } from '../../../e2e/support/stores.ts'
import { bearer } from '../../../e2e/support/visitor.ts'
import { newWallet } from '../../../e2e/support/wallet.ts'

const { chain, newClub } = await startClubChain()
const HOUR = 3600

async function startGated(holders, { kind = SQLITE, require = undefined, ...options } = {}) {
  const club = await newClub()
  await club.buy(holders)
  const accessRules = { roles: { member: club.rule }, ...(require && { require }) }
  const settings = { accessRules, rpc: { 1: club.relay.url }, ...options }
  const app = await startApp(settings, kind)
  const { admin } = app.auth
  if (holders.length > 0) await admin.importUsers(holders.map((holder) => holder.address ?? holder).join('\n'))
  const client = app.visitor(bearer((await admin.createAdminKey('test')).key))
  const replica = (others = {}) => startApp({ ...settings, url: app.databaseUrl, ...others }, kind)
  const save = (rules, version) => client.send('PUT', '/auth/admin/rules', { rules, version })
  return { ...app, club, admin, client, replica, save }
}

/** Answers the calls that `matches`, alone or in a batch, and passes the rest on to the chain. */
const answering = (matches, answer) => (response, sent) => {
  if (![sent].flat().some(matches)) return false
  const reply = async (call) =>
    matches(call)
      ? { jsonrpc: '2.0', id: call.id, ...(await answer(call)) }
      : (
          await fetch(chain.url, {
            method: 'POST',
            headers: { 'content-type': 'application/json' },
            body: JSON.stringify(call),
          })
        ).json()
  void (Array.isArray(sent) ? Promise.all(sent.map(reply)) : reply(sent)).then((body) =>
    response.end(JSON.stringify(body)),
  )
  return true
}
const isCall = ({ method }) => method === 'eth_call'
const rolesOf = async (member) => {
  const { body, code } = await member.get('/auth/session')
  return code ?? body.session.roles
}

describe('an answer that is no amount', () => {
  it.each([
    ['nothing', answering(isCall, () => ({ result: '0x' }))],
    ['a short word', answering(isCall, () => ({ result: '0x00' }))],
    [
      "a node's own error",
      answering(isCall, () => ({ error: { code: -32_000, message: 'failed to revert to snapshot' } })),
    ],
  ])('takes no role, and is counted as unanswered: %s', async (_, fault) => {
    const app = await startGated(newGuests(3))
    await app.admin.syncRoles()
    app.club.relay.fault = fault
    expect(await app.admin.syncRoles()).toMatchObject({ changed: 0, unanswered: 3 })
    expect(await countMembers(app)).toBe(3)
  })

  it('for one address delays nobody else, and after a day the console names its user', async () => {
    const [wallet, others] = [newWallet(), newGuests(5)]
    const app = await startGated([wallet, ...others], { jwtExpirationPeriod: '7d' })
    const member = await app.member(wallet)
    await app.admin.syncRoles()
    const namesWallet = (call) => JSON.stringify(call).includes(wallet.address.slice(2).toLowerCase())
    app.club.relay.fault = answering(namesWallet, () => ({ error: { code: -32_603, message: 'internal error' } }))
    await app.club.sell(others)
    const listed = async () => (await app.client.get('/auth/admin/roles')).body.longUnanswered
    expect([await app.admin.syncRoles(), await listed()]).toMatchObject([{ changed: 5, unanswered: 1 }, []])

    app.advance(24 * HOUR)
    await app.admin.syncRoles()
    expect(await listed()).toMatchObject([{ userId: member.user.id, account: wallet.account }])
    expect([await countMembers(app), (await member.get('/auth/check/member')).code]).toEqual([1, 'CHAIN_UNAVAILABLE'])
    app.club.relay.fault = undefined
    await app.admin.syncRoles()
    expect(await listed()).toEqual([])
  })
})

it('forgets a false height that a record has stored, and meanwhile it binds nobody else', async () => {
  const [victim, other] = [newWallet(), newWallet()]
  const app = await startGated([victim, other], { require: 'member' })
  await app.admin.syncRoles()
  const [{ holdings, userId }] = await runSql(
    app.databaseUrl,
    `select * from walletgate_holdings where holdings like '%${victim.address}%'`,
  )
  const raised = holdings.replace(/,(\d+)\]/, (_, block) => `,${Number(block) + 5_000_000}]`)
  await runSql(app.databaseUrl, `update walletgate_holdings set holdings = '${raised}' where "userId" = '${userId}'`)
  await app.club.sell([other])
  // The clock stands at the time of that answer, however slow the machine is.
  let time = Object.values(JSON.parse(holdings).answers)[0][1] + 1
  const replica = await app.replica({ now: () => time })
  expect(await replica.auth.admin.syncRoles()).toMatchObject({ changed: 1, unanswered: 1 })

  await chain.client.increaseTime({ seconds: 5 })
  await chain.client.mine({ blocks: 1 })
  time += 45_000
  expect(await replica.auth.admin.syncRoles()).toMatchObject({ changed: 0, unanswered: 0 })
  expect((await replica.member(victim)).session.roles).toEqual(['member'])
})

describe.each(stores())('on $name', (kind) => {
  it('a replica with no endpoint keeps the answers that it cannot check, and counts their users as unanswered', async () => {
    const wallet = newWallet()
    const app = await startGated([wallet, ...newGuests(2)], { kind, accessRules: undefined })
    await app.save({ roles: { member: app.club.rule } }, 0)
    await app.admin.syncRoles()
    const member = await app.member(wallet)
    const blind = await app.replica({ rpc: {} })
    expect(await blind.auth.admin.syncRoles()).toMatchObject({ users: 3, changed: 0, unanswered: 3 })
    await blind.member(wallet)
    app.club.relay.fault = httpError(500)
    expect([await rolesOf(member), await countMembers(app)]).toEqual([['member'], 3])
  })

  it('a sync that began under a mistyped rule writes nothing once that is undone', async () => {
    const app = await startGated(newGuests(20), { kind, accessRules: undefined })
    const [right, mistyped] = [app.club.rule, (await newClub()).rule]
    await app.save({ roles: { member: right } }, 0)
    await app.admin.syncRoles()
    await app.save({ roles: { member: mistyped } }, 1)
    const syncer = await app.replica()
    const asksMistyped = (call) => JSON.stringify(call).includes(mistyped.token.slice(-40).toLowerCase())
    const reads = []
    app.club.relay.fault = answering(asksMistyped, (call) => new Promise((resolve) => reads.push({ call, resolve })))
    const syncing = syncer.auth.admin.syncRoles()
    await expect.poll(() => reads.length).toBeGreaterThan(0)
    await app.save({ roles: { member: right } }, 2)
    app.club.relay.fault = undefined
    for (const { call, resolve } of reads) resolve({ result: await chain.client.request(call) })
    expect(await syncing).toMatchObject({ users: 20, changed: 0 })
    expect(await countEvents(app, 'role_lost')).toBe(0)
  })

  it('an engine whose file was replaced by another serves its own door, and writes nothing', async () => {
    const wallet = newWallet()
    let time = Date.now()
    const old = await startGated([wallet], { kind, now: () => time })
    await old.admin.syncRoles()
    const newer = await old.replica({ accessRules: { roles: { staff: { accounts: [wallet.address] } } } })
    await newer.auth.admin.syncRoles()
    const rolesByRecord = async () => (await newer.auth.admin.getUser(wallet.address)).currentRoles
    // At first it has not even heard of the other rules.
    for (const laterMs of [0, 5000]) {
      time += laterMs
      expect([(await old.member(wallet)).session.roles, await rolesByRecord()]).toEqual([['member'], ['staff']])
    }
    expect((await old.client.get('/auth/admin/roles')).body.problem).toContain('another file')
    expect((await old.client.post('/auth/admin/roles/sync')).code).toBe('CONFLICT')

    await newer.auth.close()
    time += 31_000
    await old.admin.syncRoles()
    expect((await old.admin.getUser(wallet.address)).currentRoles).toEqual(['member'])
  })
})

describe('thousands of conditions', () => {
  const rulesOf = (count, { token }) => {
    const any = Array.from({ length: count }, (_, index) => ({
      token,
      min: index + 1,
      url: `https://shop.example/${index}`,
    }))
    return { require: 'member', roles: { member: { any } } }
  }

  it('make a refusal of one sentence, in few calls', async () => {
    const { relay, rule } = await newClub()
    const zeros = await chain.withCode('0x60205ff3')
    const items = Array.from({ length: 600 }, (_, id) => ({ token: `eip155:1/erc1155:${zeros}/${id}` }))
    const accessRules = rulesOf(2500, rule)
    accessRules.roles.member.any.push(...items)
    const app = await startApp({ accessRules, rpc: { 1: relay.url } })
    const { code, text } = await app.visitor().signIn(newWallet())
    expect([code, text]).toEqual(['ACCESS_DENIED', expect.stringMatching(/, or one of 3,09\d other things\./)])
    expect([text.length < 3000, relay.calls.length < 12]).toEqual([true, true])
  })

  it('are refused at saving, unless there were as many before', async () => {
    const app = await startGated([], { accessRules: undefined })
    expect((await app.save(rulesOf(2001, app.club.rule), 0)).body.error.message).toContain('the limit is 2,000')
    await runSql(
      app.databaseUrl,
      `insert into walletgate_rules values (1, '${JSON.stringify(rulesOf(2002, app.club.rule))}')`,
    )
    app.advance(5)
    expect((await app.save(rulesOf(2001, app.club.rule), 1)).status).toBe(200)
  })
})

it('takes an answer from a clock that was a day ahead as due', async () => {
  const wallet = newWallet()
  const app = await startGated([wallet], { require: 'member' })
  const member = await app.member(wallet)
  app.advance(24 * HOUR)
  await rolesOf(member)
  app.advance(-24 * HOUR)
  await app.club.sell([wallet])
  expect([await rolesOf(member), await countMembers(app)]).toEqual(['ACCESS_DENIED', 0])
})

it('refuses a ticket in an outage, spending nothing, where it would lack a role', async () => {
  const [wallet, app] = [newWallet(), await startGated([])]
  await app.club.buy([wallet])
  app.club.relay.fault = httpError(500)
  const { ticket } = (await app.visitor().signIn(wallet, { mode: 'ticket' })).body
  const redeem = () => app.auth.redeemTicket({ ticket, origin: 'https://app.example' })
  await expect(redeem()).rejects.toMatchObject({ code: 'CHAIN_UNAVAILABLE', status: 503 })
  app.club.relay.fault = undefined
  app.advance(11)
  expect((await redeem()).roles).toEqual(['member'])
})

it('keeps refusing a seller in an outage, though the refusal could not be stored', async () => {
  const wallet = newWallet()
  const app = await startGated([wallet], { require: 'member' })
  const member = await app.member(wallet)
  const fullDisk = `create trigger full before update on walletgate_holdings begin select raise(fail, 'disk is full'); end`
  await runSql(app.databaseUrl, fullDisk)
  await app.club.sell([wallet])
  app.advance(301)
  expect(await rolesOf(member)).toBe('ACCESS_DENIED')
  app.club.relay.fault = httpError(500)
  app.advance(301)
  expect([await rolesOf(member), await countMembers(app)]).toEqual(['ACCESS_DENIED', 1])
})

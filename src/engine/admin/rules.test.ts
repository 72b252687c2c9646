import { beforeAll, describe, expect, it } from 'vitest'
import { startApp } from '../../../e2e/support/app.ts'
import { httpError, startChain, startRelay } from '../../../e2e/support/chain.ts'
import { runSql, stores } from '../../../e2e/support/stores.ts'
import { deployTokens } from '../../../e2e/support/tokens.ts'
import { bearer, collect } from '../../../e2e/support/visitor.ts'
import { newWallet } from '../../../e2e/support/wallet.ts'
import { httpContextOf } from '../../http/create-auth.ts'

const [owner, holder] = [newWallet(), newWallet()]
let chain
let pass
let coin

beforeAll(async () => {
  chain = await startChain(1)
  const tokens = await deployTokens(chain)
  await chain.mined(tokens.pass.write.mint([holder.address, 1]))
  await chain.mined(tokens.coin.write.mint([holder.address, 100_050_000]))
  coin = { token: `eip155:1/erc20:${tokens.coin.address}` }
  pass = { token: `eip155:1/erc721:${tokens.pass.address}` }
})

const listed = (...wallets) => ({ accounts: wallets.map(({ address }) => address) })
const gate = () => ({ require: 'member', roles: { member: { any: [listed(owner), pass] } } })

async function start(kind?, options = {}) {
  const app = await startApp({ adminAccounts: [owner.address], rpc: { 1: chain.url }, ...options }, kind)
  const admin = await app.member(owner)
  return {
    ...app,
    admin,
    show: async () => (await admin.get('/auth/admin/rules')).body,
    save: (rules, version = 0) => admin.send('PUT', '/auth/admin/rules', { rules, version }),
    preview: async (rules) => (await admin.post('/auth/admin/rules/preview', { rules })).body,
    replica: (others = {}) => startApp({ url: app.databaseUrl, rpc: { 1: chain.url }, ...others }, kind),
  }
}

describe.each(stores())('stored rules on $name', (kind) => {
  it("meet a new replica's first request, whichever way it comes", async () => {
    const app = await start(kind)
    const [stranger, member] = [await app.member(), await app.member(holder)]
    const { key } = await app.auth.admin.createAdminKey('Sync')
    expect(await app.show()).toEqual({ rules: { roles: {} }, version: 0, source: 'database' })
    expect((await app.save(gate())).body).toEqual({ rules: gate(), version: 1, source: 'database' })

    expect((await stranger.get('/auth/session')).code).toBe('ACCESS_DENIED')
    expect((await (await app.replica()).visitor().signIn(newWallet())).code).toBe('ACCESS_DENIED')
    expect(await (await app.replica()).auth.getSession(stranger.token)).toBeNull()
    expect((await (await app.replica()).auth.requireSession(member.token)).session.roles).toEqual(['member'])
    expect((await (await app.replica()).visitor(bearer(key)).get('/auth/admin/stats')).body.roles).toEqual(['member'])
    expect((await (await app.replica()).auth.admin.checkRoles(holder.address)).roles).toEqual(['member'])
    const sessions = await collect((await app.replica()).auth.admin.listSessions({ user: holder.address }))
    expect(sessions).toMatchObject([{ roles: ['member'] }])
    await (await app.replica()).auth.admin.syncRoles()
    expect((await app.auth.admin.getUser(holder.address)).currentRoles).toEqual(['member'])
  })

  it('reach a running replica within five seconds, which reads them once for many requests', async () => {
    const app = await start(kind)
    let time = Date.now()
    const replica = await app.replica({ now: () => time })
    const { token } = await replica.member()
    const statements = []
    httpContextOf(replica.auth).engine.store.trace((sql) => statements.push(sql))
    const check = () => Promise.all(Array.from({ length: 10 }, () => replica.auth.getSession(token)))
    const reads = () => statements.filter((sql) => sql.includes('walletgate_rules')).length

    await app.save(gate())
    time += 4999
    expect([(await check()).includes(null), reads()]).toEqual([false, 0])
    time += 1
    expect([await check(), reads()]).toEqual([Array(10).fill(null), 1])
  })

  it('let one of many who save at once win, and tell the others', async () => {
    const app = await start(kind)
    await app.save({ roles: { first: listed() } })
    const replies = await Promise.all([...'abcdef'].map((name) => app.save({ roles: { [name]: listed() } }, 1)))
    expect(replies.map(({ code }) => code).sort()).toEqual([...Array(5).fill('CONFLICT'), undefined])
    const winner = replies.find(({ code }) => !code).body
    expect(await app.show()).toEqual(winner)
    const { entries } = (await app.admin.get('/auth/admin/audit?event=rules_changed')).body
    expect(entries.map(({ actor, detail }) => [actor, detail])).toEqual([
      [owner.account, 'first added'],
      [owner.account, `${Object.keys(winner.rules.roles)} added, first removed`],
    ])
  })

  it('say beforehand who would gain, lose and be shut out, and store nothing', async () => {
    const app = await start(kind)
    const [guest, granted, banned] = [newWallet(), newWallet(), newWallet()]
    for (const { address } of [holder, guest, banned]) await app.auth.admin.addUser(address)
    await app.auth.admin.grantRole(granted.address, 'member')
    await app.auth.admin.disableUser(banned.address)
    const before = { roles: { member: listed(guest, granted, banned), old: listed(guest, holder) } }
    await app.save(before)
    await app.admin.post('/auth/admin/clients', { name: 'Wiki', redirectUris: ['https://wiki.example/'], role: 'old' })
    expect(await app.preview(gate())).toMatchObject({
      users: 4,
      sampled: 4,
      roles: { member: { gain: 2, lose: 1, unknown: 0 }, old: { gain: 0, lose: 2, unknown: 0 } },
      entry: { gain: 0, lose: 1, unknown: 0 },
      warnings: [expect.stringContaining('"Wiki" asks for the role "old"')],
      refusal: null,
    })
    expect(await app.show()).toMatchObject({ rules: before, version: 1 })
  })
})

it('is exact about lists, and estimates what needs a chain from a sample that is not just the oldest', async () => {
  const app = await start()
  const addresses = Array.from({ length: 3000 }, (_, index) => `0x${String(index + 1e6).padStart(40, '0')}`)
  for (const half of [addresses.slice(0, 1500), addresses.slice(1500)])
    await app.auth.admin.importUsers(half.join('\n'))
  const late = { accounts: addresses.slice(1500) }
  expect(await app.preview({ roles: { late } })).toMatchObject({ sampled: 3001, roles: { late: { gain: 1500 } } })

  const either = { any: [pass, late] }
  const { users, sampled, roles } = await app.preview({ roles: { either } })
  expect([users, sampled]).toEqual([3001, 500])
  // Over eight standard deviations either way.
  expect(Math.abs(roles.either.gain - 1500)).toBeLessThan(500)

  await app.save({ roles: { either, other: coin } })
  const shorter = { any: [pass, { accounts: late.accounts.slice(2) }] }
  expect(await app.preview({ roles: { either: shorter, other: coin } })).toMatchObject({
    sampled: 3001,
    roles: { either: { gain: 0, lose: 2, unknown: 0 }, other: { gain: 0, lose: 0, unknown: 0 } },
  })
})

it('says of each condition whether an address meets it, and with what amount', async () => {
  const relay = await startRelay(chain.url)
  const app = await start(undefined, { rpc: { 1: relay.url } })
  const rules = { roles: { member: { any: [{ all: [{ ...coin, min: '100.5' }, pass] }, listed(owner)] } } }
  const attempt = async ({ address }) => {
    const { conditions } = (await app.admin.post('/auth/admin/rules/try', { rules, account: address })).body
    return conditions.member.map(({ path, isMet, amount }) => `${path.join('.')} ${isMet} ${amount}`)
  }
  expect(await attempt(holder)).toEqual([
    ' false null',
    '0 false null',
    '0.0 false 100.05',
    '0.1 true 1',
    '1 false null',
  ])
  relay.fault = httpError(500)
  expect(await attempt(owner)).toEqual([' true null', '0 null null', '0.0 null null', '0.1 null null', '1 true null'])
})

it("words a refusal from a token's name and amount, unless the rule has a label", async () => {
  const app = await start()
  const named = { ...coin, min: '7.5', name: 'COIN' }
  const any = [named, { ...pass, name: 'Pass', label: 'our pass' }, { token: 'eip155:1/slip44:60', min: 2 }]
  await app.auth.admin.grantRole(owner.address, 'member')
  await app.save({ require: 'member', roles: { member: { any } } })
  expect((await app.visitor().signIn(newWallet())).body.error.message).toContain(
    'takes at least 7.5 COIN on Ethereum, or our pass, or at least 2 of the native coin on Ethereum.',
  )
})

it('makes a role that a replica cannot check an outage there, and takes it from nobody', async () => {
  const app = await start()
  await app.save({ ...gate(), roles: { ...gate().roles, staff: listed(owner) } })
  const member = await app.member(holder)
  const replica = await app.replica({ rpc: {} })
  for (const wallet of [holder, newWallet()])
    expect((await replica.visitor().signIn(wallet)).code).toBe('CHAIN_UNAVAILABLE')
  await expect(replica.auth.getSession(member.token)).rejects.toMatchObject({ code: 'CHAIN_UNAVAILABLE' })
  expect((await replica.member(owner)).session.roles).toEqual(['member', 'staff'])
  expect(replica.errors[0].message).toContain('set RPC_URL_1')
  await replica.auth.admin.syncRoles()
  expect((await app.auth.admin.getUser(holder.address)).currentRoles).toEqual(['member'])
})

it("lets nobody in by a later release's rules that it cannot read", async () => {
  const app = await start()
  await runSql(app.databaseUrl, `insert into walletgate_rules values (1, '{"roles": {}, "forbid": "everyone"}')`)
  app.advance(5)
  const replies = [await app.visitor().signIn(newWallet()), await app.admin.get('/auth/session')]
  expect(replies.map(({ code }) => code)).toEqual(['STORE_UNAVAILABLE', 'STORE_UNAVAILABLE'])
})

it('names the field of a bad rule, and changes nothing', async () => {
  const app = await start()
  for (const [rules, message] of [
    [{ roles: { a: { any: [{ ...pass, min: '0.5' }] } } }, 'roles.a.any[0].min must be a whole number'],
    [{ roles: { a: { token: 'eip155:10/slip44:60' } } }, 'roles.a.token is on chain 10, which has no endpoint'],
    [{ roles: { a: { token: { toString: 1 } } } }, 'roles.a.token must not be an object'],
    [{ roles: { a: { accounts: [[owner.address]] } } }, 'roles.a.accounts[0] must not be a list'],
    [{ roles: { a: { ...pass, name: 7 } } }, 'roles.a.name must be one line'],
    [{ roles: { a: { token: 'eip155:1/slip44:60', name: 'ETH' } } }, 'roles.a.name is not for a native coin'],
    [{ roles: {}, require: 'a' }, 'require must name one of the roles'],
    [{ roles: {}, requires: 'a' }, 'requires is not known'],
    [[], 'rules must be a JSON object'],
  ]) {
    const field = `rules.${message.split(' ')[0]}`.replace('rules.rules', 'rules')
    const error = { code: 'BAD_REQUEST', message: expect.stringContaining(message), field }
    expect([(await app.save(rules)).body, await app.preview(rules)]).toEqual([{ error }, { error }])
  }
  expect((await app.show()).version).toBe(0)
})

it('keeps an admin from shutting themselves out, also when it cannot tell', async () => {
  const relay = await startRelay(chain.url)
  const app = await start(undefined, { rpc: { 1: relay.url } })
  const rules = { require: 'member', roles: { member: pass } }
  const { status, body } = await app.save(rules)
  expect([status, body.error.message]).toEqual([400, expect.stringContaining('would shut you out')])
  expect((await app.preview(rules)).refusal).toBe(body.error.message)
  relay.fault = httpError(500)
  expect((await app.save(rules)).code).toBe('CHAIN_UNAVAILABLE')
  expect((await app.preview({ roles: rules.roles })).roles.member).toEqual({ gain: 0, lose: 0, unknown: 1 })
  await app.auth.admin.grantRole(owner.address, 'member')
  expect((await app.save(rules)).body.version).toBe(1)
})

it('shows the rules of an option, which win and cannot be replaced', async () => {
  const stored = await start()
  await stored.save(gate())
  const accessRules = { roles: { staff: listed(owner) } }
  const app = await start(undefined, { url: stored.databaseUrl, accessRules })
  expect(await app.show()).toEqual({ rules: accessRules, version: 0, source: 'file' })
  expect((await app.save(gate())).code).toBe('CONFLICT')
  expect((await app.member()).session.roles).toEqual([])
})

it('takes a list of 5,000 accounts, and tries an address on rules that are not saved', async () => {
  const app = await start()
  const accounts = Array.from({ length: 5000 }, (_, index) => `0x${String(index).padStart(40, '0')}`)
  const rules = { roles: { member: pass, guest: { accounts, label: 'an invitation' } } }
  expect((await app.admin.post('/auth/admin/rules/try', { rules, account: holder.address })).body).toEqual({
    roles: ['member'],
    missing: { guest: 'an invitation' },
    granted: [],
    isBanned: false,
    accountCount: 1,
    conditions: {
      member: [{ path: [], isMet: true, amount: '1' }],
      guest: [{ path: [], isMet: false, amount: null }],
    },
  })
  expect((await app.save(rules)).body.version).toBe(1)
})

import { readFileSync } from 'node:fs'
import { numberToHex } from 'viem'
import { beforeEach, describe, expect, it } from 'vitest'
import { startApp } from '../../../e2e/support/app.ts'
import { httpError, startChain, startRelay } from '../../../e2e/support/chain.ts'
import { startReceiver } from '../../../e2e/support/receiver.ts'
import { MAINNET, newSolanaWallet } from '../../../e2e/support/solana.ts'
import { PROGRAMS, startSolana } from '../../../e2e/support/solana-chain.ts'
import { dump, runSql, stores } from '../../../e2e/support/stores.ts'
import { deployTokens } from '../../../e2e/support/tokens.ts'
import { bearer, collect, link } from '../../../e2e/support/visitor.ts'
import { newWallet } from '../../../e2e/support/wallet.ts'
import { httpContextOf } from '../../http/create-auth.ts'
import { checkBackChannelSessions } from '../sessions/back-channel.ts'

const [chain, other] = await Promise.all([startChain(1), startChain(10)])
const [relay, { pass }] = [await startRelay(chain.url), await deployTokens(chain)]
await chain.installMulticall()
const PASS = { token: `eip155:1/erc721:${pass.address}` }
const OTHER_COIN = { token: 'eip155:10/slip44:60' }

beforeEach(() => {
  Object.assign(relay, { fault: undefined, calls: [] })
})

const mint = ({ address }) => chain.mined(pass.write.mint([address, BigInt(address)]))
const sell = ({ address }) => chain.mined(pass.write.burn([BigInt(address)]))
const newHolder = (wallet = newWallet()) => mint(wallet).then(() => wallet)
const guests = (count) => Array.from({ length: count }, (_, index) => numberToHex(0x10000 + index, { size: 20 }))
const eventsOf = async ({ auth }) =>
  (await collect(auth.admin.exportAudit()))
    .filter(({ event }) => /^role_(gained|lost)$/.test(event))
    .map(({ event, detail, account }) => `${event} ${detail} ${account}`)
const membersOf = async ({ auth }, hasRole) =>
  (await collect(auth.admin.listUsers({ hasRole }))).map(({ accounts }) => accounts[0].address)
const STUCK = { eth_blockNumber: '0x1', eth_getBlockByNumber: { number: '0x1', timestamp: '0x1' } }
const lagging = (response, { id, method }) =>
  method in STUCK && response.end(JSON.stringify({ jsonrpc: '2.0', id, result: STUCK[method] }))

describe.each(stores())('the role sync on $name', (kind) => {
  const start = (roles = { member: PASS }, options = {}) =>
    startApp({ accessRules: { roles }, rpc: { 1: relay.url, 10: other.url }, ...options }, kind)

  it('finds the holders among users who never signed in, in few calls, and reports each change once', async () => {
    const [receiver, keeper, seller, granted] = [
      await startReceiver(),
      await newHolder(),
      await newHolder(),
      newWallet(),
    ]
    const app = await start(undefined, { ...receiver.options, webhookEvents: ['role_gained', 'role_lost'] })
    const { admin } = app.auth
    await admin.importUsers([keeper.address, ...guests(600)].join('\n'))
    await admin.addUser(seller.address)
    for (const { address } of [granted, keeper]) await admin.grantRole(address, 'member')
    const progress = []
    expect(await admin.syncRoles({ onProgress: ({ users }) => progress.push(users) })).toMatchObject({
      users: 603,
      changed: 2,
      unanswered: 0,
    })
    expect([progress, relay.calls.filter((method) => method === 'eth_call').length]).toEqual([[500, 603], 2])
    expect(await membersOf(app, 'member')).toEqual([keeper.address, seller.address, granted.address])
    expect(await admin.getUser(seller.address)).toMatchObject({
      roles: [],
      currentRoles: ['member'],
      rolesCheckedAt: expect.any(String),
    })
    const client = app.visitor(bearer((await admin.createAdminKey('test')).key))
    expect((await client.get('/auth/admin/roles')).body).toMatchObject({
      roles: [{ name: 'member', count: 3 }],
      lastSync: { users: 603 },
    })
    const page = await client.get('/auth/admin/users?hasRole=member&order=newest&first=2')
    expect(page.body.users.map(({ accounts }) => accounts[0].address)).toEqual([granted.address, seller.address])

    await sell(seller)
    await client.post('/auth/admin/roles/sync')
    await expect.poll(() => membersOf(app, 'member')).toEqual([keeper.address, granted.address])
    expect((await admin.syncRoles()).changed).toBe(0)
    expect((await collect(admin.exportUsers({ hasRole: 'member' }))).length).toBe(3)
    expect(await eventsOf(app)).toEqual([
      `role_gained member ${keeper.account}`,
      `role_gained member ${seller.account}`,
      `role_lost member ${seller.account}`,
    ])
    await expect.poll(() => receiver.events().length).toBe(3)
    expect(receiver.events().find(({ type }) => type === 'role_lost').data).toMatchObject({ detail: 'member' })
  })

  it('makes one event of a change that two engines notice at once, by syncs, checks and sign-ins', async () => {
    const wallet = await newHolder()
    const first = await start()
    const apps = [first, await start(undefined, { url: first.databaseUrl })]
    const members = await Promise.all(apps.map((app) => app.member(wallet)))
    await sell(wallet)
    for (const app of apps) app.advance(300)
    await Promise.all(
      apps.flatMap((app, index) => [
        app.auth.admin.syncRoles(),
        members[index].get('/auth/session'),
        app.member(wallet),
      ]),
    )
    expect(await eventsOf(first)).toEqual(['gained', 'lost'].map((word) => `role_${word} member ${wallet.account}`))
  })

  it('takes no role while a node is dead, lagging or busy, and goes on with the other chain', async () => {
    const faults = [httpError(500), lagging, httpError(429)]
    async function underFault(fault, index) {
      const [own, wallet] = [await startRelay(chain.url), wallets[index]]
      const roles = { member: PASS, either: { any: [PASS, OTHER_COIN] }, rich: OTHER_COIN }
      const app = await start(roles, { rpc: { 1: own.url, 10: other.url } })
      await app.member(wallet)
      await other.client.setBalance({ address: wallet.address, value: 0n })
      // A busy node is waited for, for some minutes, so each request takes one.
      own.fault = (response, call) => app.advance(60) ?? fault(response, call)
      app.advance(86_400)
      const { unanswered } = await app.auth.admin.syncRoles()
      return [unanswered, (await app.auth.admin.getUser(wallet.address)).currentRoles]
    }
    const wallets = [await newHolder(), await newHolder(), await newHolder()]
    for (const { address } of wallets) await other.client.setBalance({ address, value: 10n ** 18n })
    expect(await Promise.all(faults.map(underFault))).toEqual(Array(3).fill([1, ['either', 'member']]))
  })

  it("takes no role for a contract that burns all of a Multicall's gas", async () => {
    // It says 1 when it is called directly, and burns the gas of any contract that calls it.
    const burner = await chain.withCode('0x33600c5760015f5260205ff35bfe')
    const app = await start({ member: PASS, odd: { token: `eip155:1/erc721:${burner}` } })
    for (const wallet of [await newHolder(), await newHolder()]) await app.member(wallet)
    expect(await app.auth.admin.syncRoles()).toMatchObject({ users: 2, changed: 0, unanswered: 0 })
    expect((await eventsOf(app)).map((line) => line.split(' ')[0])).toEqual(Array(4).fill('role_gained'))
  })

  it('lets no older answer overwrite a newer one, though it comes later and from a faster clock', async () => {
    const [wallet, slow] = [newWallet(), await startRelay(chain.url)]
    const late = await start(undefined, { rpc: { 1: slow.url } })
    const prompt = await start(undefined, { url: late.databaseUrl })
    await late.auth.admin.addUser(wallet.address)
    late.advance(30)
    const held = new Promise((resolve) => {
      slow.fault = (response, { id, method }) => {
        if (method === 'eth_call')
          resolve(() => response.end(JSON.stringify({ id, result: numberToHex(0, { size: 32 }) })))
        return method === 'eth_call'
      }
    })
    const syncing = late.auth.admin.syncRoles()
    const answer = await held
    await mint(wallet)
    await prompt.member(wallet)
    answer()
    await syncing
    expect(await eventsOf(prompt)).toEqual([`role_gained member ${wallet.account}`])
  })

  it('follows a refused sign-in, a link, an unlink and rules that are taken away, and erasure leaves nothing', async () => {
    const [wallet, holder] = [newWallet(), await newHolder()]
    const app = await start()
    const member = await app.member(wallet)
    const rolesNow = async () => (await app.auth.admin.getUser(wallet.address)).currentRoles
    await link(member, holder)
    expect(await rolesNow()).toEqual(['member'])
    await member.delete(`/auth/accounts/${holder.account}`)
    expect(await rolesNow()).toEqual([])

    const gated = await start(undefined, {
      url: app.databaseUrl,
      accessRules: { require: 'member', roles: { member: PASS } },
    })
    await gated.member(await newHolder(wallet))
    await sell(wallet)
    expect([(await gated.visitor().signIn(wallet)).code, await rolesNow()]).toEqual(['ACCESS_DENIED', []])

    await gated.member(await newHolder(wallet))
    const bare = await startApp({ url: app.databaseUrl }, kind)
    await bare.member(wallet)
    await expect(bare.auth.admin.syncRoles()).rejects.toThrow('ACCESS_RULES')
    expect(await rolesNow()).toEqual(['member'])
    // The engines that have the rules are no longer heard from.
    bare.advance(31)
    await bare.auth.admin.syncRoles()
    expect(await rolesNow()).toEqual([])

    await app.member(wallet)
    for (const { address } of [holder, wallet]) {
      await app.auth.admin.deleteUser(address, { erase: true })
      expect(await dump(app.databaseUrl)).not.toContain(address)
    }
    for (const table of ['holdings', 'held_roles'])
      expect(await runSql(app.databaseUrl, `select * from walletgate_${table}`)).toEqual([])
  })

  it("keeps the roles of the last release's sessions in an outage, and then reports their holder once", async () => {
    const read = (name) => readFileSync(`e2e/fixtures/format-5/${kind.name.toLowerCase()}.${name}`, 'utf8')
    const [url, { time, cookie, listings }] = [await kind.create(), JSON.parse(read('json'))]
    await runSql(url, read('sql'))
    const [{ id, accounts }] = listings.users.users
    const names = accounts.map(({ account }) => account).join()
    // As that release kept them: each session has its own answers, and the newest counts.
    const holdings = (isMet, at) =>
      JSON.stringify({ accounts: names, answers: { [`1 ${PASS.token.toLowerCase()}`]: [isMet, at, 1] } })
    await runSql(
      url,
      `update walletgate_sessions set holdings = '${holdings(true, time - 400_000)}' where "userId" = '${id}'`,
    )
    await runSql(
      url,
      `insert into walletgate_sessions (id, "tokenHash", "userId", account, address, "chainId", method, "isUserCreated", "createdAt", holdings)
       values ('z', 'z', '${id}', '${accounts[0].account}', '${accounts[0].address}', 1, 'key', 0, 1, '${holdings(false, time - 900_000)}')`,
    )
    relay.fault = httpError(500)
    const app = await start(undefined, { url, now: () => time, origins: ['https://login.example'] })
    expect((await app.visitor().get('/auth/session', { cookie })).body.session.roles).toEqual(['member', 'editor'])
    expect(await eventsOf(app)).toEqual([])

    relay.fault = undefined
    if ((await pass.read.balanceOf([accounts[0].address])) === 0n) await mint(accounts[0])
    for (const _ of [1, 2]) await app.auth.admin.syncRoles()
    expect(await eventsOf(app)).toEqual([`role_gained member ${accounts[0].account}`])
  })
})

it('covers lists, calls and Solana tokens', async () => {
  const [solana, listed, holder, solanaWallet] = [
    await startSolana(),
    newWallet(),
    await newHolder(),
    await newSolanaWallet(),
  ]
  const token = await solana.createMint(Object.values(PROGRAMS)[0], 0)
  const burn = await token.give(solanaWallet, 1)
  const roles = {
    list: { accounts: [listed.address] },
    call: { call: `eip155:1:${pass.address}`, function: 'balanceOf(address)', args: ['$address'] },
    solana: { token: `${MAINNET}/token:${token.address}` },
  }
  const app = await startApp({ accessRules: { roles }, solanaEnabled: true, rpc: { 1: chain.url, solana: solana.url } })
  for (const { address } of [listed, holder, solanaWallet]) await app.auth.admin.addUser(address)
  const sync = async () => {
    await app.auth.admin.syncRoles()
    return (await collect(app.auth.admin.listUsers())).map(({ currentRoles }) => currentRoles.join())
  }
  expect(await sync()).toEqual(['list', 'call', 'solana'])
  await burn()
  expect(await sync()).toEqual(['list', 'call', ''])
})

it('explains any account without making a user, and never guesses in an outage', async () => {
  const roles = { member: PASS, rich: { ...OTHER_COIN, label: 'one ether' } }
  const app = await startApp({ accessRules: { roles }, rpc: { 1: relay.url, 10: other.url } })
  const client = app.visitor(bearer((await app.auth.admin.createAdminKey('test')).key))
  const check = (account) => client.get(`/auth/admin/accounts/${account}/roles`)
  const { address } = await newHolder()
  expect((await check(address)).body).toEqual({ roles: ['member'], missing: { rich: 'one ether' } })
  expect([await collect(app.auth.admin.listUsers()), (await check('nobody')).status]).toEqual([[], 400])
  relay.fault = httpError(500)
  expect((await check(address)).code).toBe('CHAIN_UNAVAILABLE')
})

it('lets a replica that still has the old stored rules undo nothing', async () => {
  const [wallet, time] = [newWallet(), Date.now()]
  const first = await startApp({ now: () => time })
  const second = await startApp({ now: () => time, url: first.databaseUrl })
  const client = first.visitor(bearer((await first.auth.admin.createAdminKey('test')).key))
  const save = (accounts, version) =>
    client.send('PUT', '/auth/admin/rules', { rules: { roles: { vip: { accounts } } }, version })
  await save([wallet.address], 0)
  await second.member(wallet)
  await save([], 1)
  await first.auth.admin.syncRoles()
  await second.member(wallet)
  expect(await eventsOf(first)).toEqual(['gained', 'lost'].map((word) => `role_${word} vip ${wallet.account}`))
})

it.each([
  ['none', undefined],
  ['an older gate', { require: 'old', roles: { old: { accounts: [] } } }],
])('takes no role and ends no login on a replica whose stored rules were just now %s', async (_, older) => {
  const [wallet, time] = [newWallet(), Date.now()]
  const first = await startApp({ now: () => time })
  const client = first.visitor(bearer((await first.auth.admin.createAdminKey('test')).key))
  const save = (rules, version) => client.send('PUT', '/auth/admin/rules', { rules, version })
  if (older) await save(older, 0)
  const second = await startApp({ now: () => time, url: first.databaseUrl })
  await second.visitor().signIn(newWallet())
  await save({ roles: { vip: { accounts: [wallet.address] } } }, older ? 1 : 0)
  const { session, user } = await first.member(wallet)
  const app = { name: 'App', redirectUris: ['https://app.example'], backchannelLogoutUri: 'https://app.example/out' }
  const { id } = (await client.post('/auth/admin/clients', { ...app, role: 'vip' })).body
  const { engine } = httpContextOf(second.auth)
  await engine.store.beginLogin({ ...session, userId: user.id, expiresAt: null }, id, time)

  await checkBackChannelSessions(engine)
  expect(await eventsOf(first)).toEqual([`role_gained vip ${wallet.account}`])
  expect(await runSql(first.databaseUrl, 'select id from walletgate_logins')).toHaveLength(1)
})

it('starts afresh with a development chain that was started again', async () => {
  const [before, wallet] = [await startChain(), newWallet()]
  const accessRules = { require: 'rich', roles: { rich: { token: 'eip155:31337/slip44:60' } } }
  await before.client.setBalance({ address: wallet.address, value: 10n ** 18n })
  await before.client.mine({ blocks: 200 })
  const yesterday = await startApp({ accessRules, rpc: { 31337: before.url } })
  yesterday.advance(-86_400)
  const { body } = await yesterday
    .visitor()
    .post('/auth/challenge', { address: wallet.address, chainId: 31_337, mode: 'bearer' })
  await yesterday.auth.verify({
    message: body.message,
    signature: await wallet.sign(body.message),
    secret: body.secret,
  })
  const today = await startApp({ accessRules, rpc: { 31337: (await startChain()).url }, url: yesterday.databaseUrl })
  expect((await today.visitor().signIn(wallet)).code).toBe('ACCESS_DENIED')
  expect(await membersOf(today, 'rich')).toEqual([])
})

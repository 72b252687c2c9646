// The server keeps roles true with nobody knocking.
import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { decodeJwt } from 'jose'
import { numberToHex } from 'viem'
import { describe, expect, it } from 'vitest'
import { APACHE, browseApache, startApache } from '../support/apache.ts'
import { SECRET } from '../support/app.ts'
import { httpError, startChain, startRelay } from '../support/chain.ts'
import { newGuests } from '../support/club.ts'
import { codeOf } from '../support/docs.ts'
import { freePort, tempFolder } from '../support/needs.ts'
import { addApp, follow } from '../support/oidc.ts'
import { startReceiver } from '../support/receiver.ts'
import { deploySafes } from '../support/safe.ts'
import { BIN, shell, startServer, walletgate } from '../support/server.ts'
import { runSql, SQLITE, stores } from '../support/stores.ts'
import { deployTokens } from '../support/tokens.ts'
import { bearer } from '../support/visitor.ts'
import { newWallet } from '../support/wallet.ts'

const chain = await startChain(1)
const [newSafe, { pass }] = [await deploySafes(chain), await deployTokens(chain)]
await chain.installMulticall()
const PASS = { token: `eip155:1/erc721:${pass.address}` }
// A token of which everyone has one.
const COMMON = { token: `eip155:1/erc721:${await chain.withCode('0x60015f5260205ff3')}` }

async function newHolder() {
  const wallet = newWallet()
  await chain.mined(pass.write.mint([wallet.address, BigInt(wallet.address)]))
  return wallet
}

function fileOf(content) {
  const path = join(tempFolder(), 'file')
  writeFileSync(path, content)
  return path
}

const envOf = async (kind, rpc, more) => ({
  DATABASE_URL: await kind.create(),
  JWT_SECRET: SECRET,
  API_ORIGIN: 'http://localhost',
  RPC_URL_1: rpc,
  ...more,
})

describe.each(stores())('on $name', (kind) => {
  it('an app is sent one logout for each way of losing its role, by two replicas, and none in an outage', async () => {
    const [relay, receiver] = [await startRelay(chain.url), await startReceiver()]
    const env = await envOf(kind, relay.url, { RECHECK_PERIOD: '1s', ROLE_SYNC_PERIOD: 'off' })
    const [server] = await Promise.all([startServer(env), startServer(env)])
    const admin = server.visitor(
      bearer(JSON.parse((await server.command('admin-keys', 'create', 'test', '--json')).stdout).key),
    )
    const [seller, keeper, guest, listed, invited, owner] = [
      await newHolder(),
      await newHolder(),
      ...[1, 2, 3, 4].map(() => newWallet()),
    ]
    const safe = await newSafe([owner])
    await safe.deploy()
    const rulesWith = (accounts) => ({ require: 'in', roles: { in: { any: [PASS, { accounts }] }, member: PASS } })
    const others = [guest.address, `eip155:1:${safe.address}`]
    await admin.send('PUT', '/auth/admin/rules', { rules: rulesWith([...others, listed.address]), version: 0 })
    await admin.post('/auth/admin/users', { account: guest.address, roles: ['member'] })
    await admin.post('/auth/admin/users', { account: invited.address, roles: ['in'] })
    const flags = ['--skip-consent', '--backchannel-logout-uri', receiver.url]
    const [open, gated] = [await addApp(server, flags), await addApp(server, [...flags, '--role', 'member'])]

    const names = new Map()
    async function logIn(name, signer, app) {
      const browser = server.visitor()
      await browser.signIn(signer)
      names.set((await app.logIn(browser)).claims().sid, name)
    }
    await logIn('seller', seller, open)
    await logIn('keeper', keeper, gated)
    await logIn('guest in the gated app', guest, gated)
    await logIn('guest in the open app', guest, open)
    await logIn('listed', listed, open)
    await logIn('invited', invited, open)
    await logIn('Safe', safe.signedBy([owner]), open)
    const loggedOut = () =>
      receiver.accepted
        .map(({ body }) => names.get(decodeJwt(new URLSearchParams(body).get('logout_token')).sid))
        .sort()

    relay.fault = httpError(500)
    await chain.mined(pass.write.burn([BigInt(seller.address)]))
    await safe.send(await safe.replacement([owner], newWallet()))
    await admin.delete(`/auth/admin/users/${guest.address}/roles?role=member`)
    await admin.delete(`/auth/admin/users/${invited.address}/roles?role=in`)
    await server.waitFor(/CHAIN_UNAVAILABLE|Chain 1/)
    await expect.poll(loggedOut).toEqual(['guest in the gated app', 'invited'])

    relay.fault = undefined
    await admin.send('PUT', '/auth/admin/rules', { rules: rulesWith(others), version: 1 })
    const all = ['Safe', 'guest in the gated app', 'invited', 'listed', 'seller']
    await expect.poll(loggedOut, { timeout: 30_000 }).toEqual(all)
    expect(await runSql(env.DATABASE_URL, 'select id from walletgate_logins')).toHaveLength(2)
    expect(await runSql(env.DATABASE_URL, 'select id from walletgate_outbox')).toHaveLength(5)
  })

  it.runIf(APACHE)('Apache logs a seller out, although it never asks again', async () => {
    const ACCESS_RULES = fileOf(JSON.stringify({ roles: { member: PASS } }))
    const env = await envOf(kind, chain.url, { ACCESS_RULES, API_ORIGIN: '', RECHECK_PERIOD: '1s' })
    const [server, seller] = [await startServer(env), await newHolder()]
    const [browser, wiki] = [server.visitor(), browseApache(await startApache(server, env))]
    await browser.signIn(seller)
    const consent = await follow(server, browser, (await wiki.get('/wiki/page.html')).headers.get('location'))
    const { body } = await browser.post(consent.url.pathname, { userId: consent.screen.userId })
    const { url } = await follow(server, browser, body.location)
    await wiki.get(url.pathname + url.search)
    expect((await wiki.get('/wiki/page.html')).text).toContain('The wiki')

    await chain.mined(pass.write.burn([BigInt(seller.address)]))
    await expect.poll(async () => (await wiki.get('/wiki/page.html')).status).toBe(302)
  })

  it('a role sync that is killed goes on where it stopped, on either of two replicas, with one event for each user', async () => {
    const relay = await startRelay(chain.url)
    const env = await envOf(kind, relay.url, { ACCESS_RULES: fileOf(JSON.stringify({ roles: { member: COMMON } })) })
    const addresses = Array.from({ length: 1200 }, (_, index) => numberToHex(0x10000 + index, { size: 20 }))
    await walletgate(['users', 'import', fileOf(addresses.join('\n'))], { env })
    const query = (sql) => runSql(env.DATABASE_URL, sql)
    const asked = []
    const wasAsked = (index) => asked.some((text) => text.includes(addresses[index].slice(2)))
    const watch = (_, call) => void asked.push(JSON.stringify(call))
    relay.fault = (response, call) => watch(response, call) ?? wasAsked(700)
    const first = await startServer(env)
    await expect.poll(() => wasAsked(700)).toBe(true)
    await first.stop('SIGKILL')
    expect(await query("select id from walletgate_audit where event = 'role_gained'")).toHaveLength(500)

    relay.fault = watch
    asked.length = 0
    // As if its lease had run out.
    const [{ state }] = await query('select state from walletgate_passes')
    await query(`update walletgate_passes set state = '${state.replace(/"leaseEndsAt":\d+/, '"leaseEndsAt":1')}'`)
    await Promise.all([startServer(env), startServer(env)])
    const lastSync = async () => JSON.parse((await query('select state from walletgate_passes'))[0].state).last
    await expect.poll(lastSync).toMatchObject({ users: 1200, changed: 1200 })
    const events = await query(`select "userId" from walletgate_audit where event = 'role_gained'`)
    expect([events.length, new Set(events.map(({ userId }) => userId)).size]).toEqual([1200, 1200])
    expect([wasAsked(100), wasAsked(1100)]).toEqual([false, true])
  })
})

it('the server repeats its role sync, and the commands, the metrics and doctor tell of it', async () => {
  const [cwd, holder, METRICS_PORT] = [tempFolder(), await newHolder(), String(await freePort())]
  const rules = fileOf(JSON.stringify({ roles: { member: { ...PASS, label: 'a Club pass' } } }))
  const env = await envOf(SQLITE, chain.url, { ACCESS_RULES: rules })
  await walletgate(['users', 'import', fileOf(`${holder.address}\n${newWallet().address}`)], { env })
  const script = `${codeOf('docs/roles.md', 'sh')[0].replaceAll('npx walletgate', `node ${BIN}`)}\ncat members.csv`
  expect((await shell(script, cwd, env)).split('\n').slice(0, 7)).toEqual([
    'Checked 2 users. The roles of 1 changed.',
    expect.stringMatching(/^ROLE +MEMBERS/),
    expect.stringMatching(/^member +1 /),
    'Has no role.',
    'Lacks "member", which takes a Club pass.',
    expect.stringMatching(/^account,/),
    expect.stringContaining(holder.address),
  ])
  const { stdout } = await walletgate(['doctor'], { env })
  expect(stdout).toMatch(/The last role sync finished at 2\S+, over 2 users/)
  expect(stdout).toContain('the role sync takes about 48 calls a day, or 72 calls where a chain has no Multicall3')

  await startServer({ ...env, ROLE_SYNC_PERIOD: '1s', METRICS_PORT })
  await chain.mined(pass.write.burn([BigInt(holder.address)]))
  await expect.poll(() => runSql(env.DATABASE_URL, 'select * from walletgate_held_roles')).toEqual([])
  const metrics = await (await fetch(`http://127.0.0.1:${METRICS_PORT}`)).text()
  expect(metrics).toContain('walletgate_role_sync_users{outcome="checked"} 2')
  expect((await walletgate(['doctor'], { env: { ...env, ROLE_SYNC_PERIOD: 'soon' } })).stdout).toContain(
    'ROLE_SYNC_PERIOD must be',
  )
})

it("a command that lacks the server's rules changes nothing, whether or not the server is running", async () => {
  const [holder, rulesOf] = [await newHolder(), (roles) => fileOf(JSON.stringify({ roles }))]
  const env = await envOf(SQLITE, chain.url)
  const server = await startServer({ ...env, ACCESS_RULES: rulesOf({ member: PASS }) })
  await server.visitor().signIn(holder)
  const refusal = { status: 1, stderr: expect.stringContaining('ACCESS_RULES') }
  const sync = (more) => walletgate(['roles', 'sync', '--force'], { env: { ...env, ...more } })
  expect(await sync()).toMatchObject(refusal)
  expect(await sync({ ACCESS_RULES: rulesOf({}) })).toMatchObject(refusal)
  await server.stop()
  await runSql(env.DATABASE_URL, 'update walletgate_policy set "leaseEndsAt" = 1')
  expect(await sync()).toMatchObject(refusal)
  // As release 0.3 left it.
  await runSql(env.DATABASE_URL, 'delete from walletgate_policy')
  expect(await sync()).toMatchObject(refusal)
  expect(await runSql(env.DATABASE_URL, 'select role from walletgate_held_roles')).toEqual([{ role: 'member' }])
})

it('the command, doctor and the metrics tell of losses that are held back, until --force confirms them', async () => {
  const [address, METRICS_PORT] = [await chain.withCode('0x60015f5260205ff3'), String(await freePort())]
  const rules = fileOf(JSON.stringify({ roles: { member: { token: `eip155:1/erc721:${address}` } } }))
  const env = await envOf(SQLITE, chain.url, { ACCESS_RULES: rules, ROLE_SYNC_PERIOD: 'off', METRICS_PORT })
  await walletgate(['users', 'import', fileOf(newGuests(30).join('\n'))], { env })
  await walletgate(['roles', 'sync'], { env })
  await chain.client.setCode({ address, bytecode: '0x60205ff3' })
  await chain.client.mine({ blocks: 1 })

  const said = expect.stringMatching(/30 members would lose the role "member".*--force/)
  expect(await walletgate(['roles', 'sync'], { env })).toMatchObject({ status: 1, stderr: said })
  expect(await walletgate(['doctor'], { env })).toMatchObject({ status: 1, stdout: said })
  await startServer(env)
  const metrics = async () => (await fetch(`http://127.0.0.1:${METRICS_PORT}`)).text()
  await expect.poll(metrics).toContain('walletgate_role_sync_held{role="member"} 30')
  await expect.poll(metrics).toContain('walletgate_chain_problem{chain="eip155:1",endpoint="1"} 0')
  expect(await walletgate(['roles', 'sync', '--force'], { env })).toMatchObject({
    status: 0,
    stdout: 'Checked 30 users. The roles of 30 changed.\n',
  })
  await expect.poll(metrics).not.toContain('walletgate_role_sync_held{')
})

it('a sync skips nobody for a fresh answer, so a token that was passed round leaves one member', async () => {
  const env = await envOf(SQLITE, chain.url, { ACCESS_RULES: fileOf(JSON.stringify({ roles: { member: PASS } })) })
  const server = await startServer(env)
  const lastSync = async () =>
    JSON.parse((await runSql(env.DATABASE_URL, 'select state from walletgate_passes'))[0]?.state ?? '{}').last
  await expect.poll(lastSync).toBeDefined()
  for (let turn = 0; turn < 3; turn++) {
    const wallet = await newHolder()
    await server.visitor().signIn(wallet)
    if (turn < 2) await chain.mined(pass.write.burn([BigInt(wallet.address)]))
  }
  // As if an hour had gone by since the last one.
  const state = JSON.stringify({ last: { ...(await lastSync()), startedAt: 1 } })
  await runSql(env.DATABASE_URL, `update walletgate_passes set state = '${state}'`)
  await expect.poll(lastSync).toMatchObject({ users: 3, changed: 2 })
})

it.each(stores().slice(1))('copy carries the record, so that nobody is reported again', async (postgres) => {
  const env = await envOf(SQLITE, chain.url, { ACCESS_RULES: fileOf(JSON.stringify({ roles: { member: PASS } })) })
  const copied = { ...env, DATABASE_URL: await postgres.create() }
  await walletgate(['users', 'add', (await newHolder()).address], { env })
  await walletgate(['roles', 'sync'], { env })
  await walletgate(['copy', copied.DATABASE_URL], { env })
  const list = async (env) => (await walletgate(['users', 'list', '--has-role', 'member', '--json'], { env })).stdout
  expect(JSON.parse(await list(copied))).toEqual([{ ...JSON.parse(await list(env))[0], currentRoles: ['member'] }])
  expect((await walletgate(['roles', 'sync'], { env: copied })).stdout).toBe(
    'Checked 1 user. The roles of 0 changed.\n',
  )
})

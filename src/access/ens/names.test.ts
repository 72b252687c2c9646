import { beforeAll, expect, it } from 'vitest'
import { startApp } from '../../../e2e/support/app.ts'
import { CHROMIUM, installWallet, newProfile } from '../../../e2e/support/browser.ts'
import { hang, httpError, startChain, startRelay } from '../../../e2e/support/chain.ts'
import { deployEns } from '../../../e2e/support/ens.ts'
import { click } from '../../../e2e/support/page.ts'
import { startServer } from '../../../e2e/support/server.ts'
import { link } from '../../../e2e/support/visitor.ts'
import { newWallet } from '../../../e2e/support/wallet.ts'
import { httpContextOf } from '../../http/create-auth.ts'

const owner = newWallet()
let chain
let ens
let relay

beforeAll(async () => {
  chain = await startChain(1)
  relay = await startRelay(chain.url)
  ens = await deployEns(chain)
  await ens.point('owner.eth', owner)
  await ens.claim('owner.eth', owner)
})

async function start(options = {}) {
  relay.fault = undefined
  const app = await startApp({ ensEnabled: true, rpc: { 1: relay.url }, ...options })
  const nameOf = async ({ token }) => {
    await app.auth.getSession(token)
    await Promise.all(httpContextOf(app.auth).engine.backgroundTasks)
    return (await app.auth.getSession(token)).user.ensName
  }
  return { ...app, nameOf }
}

it('finds a name, caches it, keeps it through an outage, and drops it once it points elsewhere', async () => {
  const [app, wallet] = [await start(), newWallet()]
  await ens.point('🦊.eth', wallet)
  await ens.claim('🦊.eth', wallet)
  const member = await app.member(wallet)
  expect(await app.nameOf(member)).toBe('🦊.eth')
  relay.calls = []
  expect([await app.nameOf(await app.member(wallet)), relay.calls]).toEqual(['🦊.eth', []])
  expect(await (await start({ url: app.databaseUrl, ensEnabled: false })).nameOf(member)).toBeNull()

  await ens.point('🦊.eth', owner)
  relay.fault = httpError(500)
  app.advance(300)
  expect(await app.nameOf(member)).toBe('🦊.eth')
  relay.fault = undefined
  app.advance(11)
  expect(await app.nameOf(member)).toBeNull()
})

it.each([
  ["someone else's name", 'owner.eth', async () => {}],
  ['a name that is not registered', 'nobody.eth', async () => {}],
  ['a name in capitals', 'Shouty.eth', (wallet) => ens.point('Shouty.eth', wallet)],
  ['a look-alike', 'оwner.eth', (wallet) => ens.point('оwner.eth', wallet)],
  ['markup', '<b>.eth', (wallet) => ens.point('<b>.eth', wallet)],
  [
    'a name that resolves off chain',
    'away.eth',
    async () => ens.register('away.eth', await chain.withCode('0x63556f183060e01b5f5260205ffd')),
  ],
])('does not believe a reverse record that claims %s', async (_, name, prepare) => {
  const [app, wallet] = [await start(), newWallet()]
  await prepare(wallet)
  await ens.claim(name, wallet)
  expect([await app.nameOf(await app.member(wallet)), app.errors]).toEqual([null, []])
})

it('answers a sign-in while the look-up still hangs', async () => {
  const app = await start()
  relay.fault = hang
  expect((await app.member(owner)).user.ensName).toBeNull()
  await expect.poll(() => httpContextOf(app.auth).engine.backgroundTasks.size).toBe(1)
})

it("takes a linked wallet's name, and loses it with the wallet", async () => {
  const app = await start({ recheckPeriod: 0 })
  const member = await app.member()
  await link(member, owner)
  await expect.poll(() => app.nameOf(member)).toBe('owner.eth')
  expect((await member.delete(`/auth/accounts/${owner.account}`)).body.user.ensName).toBeNull()
  await expect.poll(() => app.nameOf(member)).toBeNull()
})

it.runIf(CHROMIUM)('is shown on the page', async () => {
  const [server, { context, open }] = [
    await startServer({ ENS_ENABLED: 'true', RPC_URL_1: chain.url }),
    await newProfile(),
  ]
  await installWallet(context, owner)
  const page = await open(server.origin)
  await click(page, /^Sign in with/)
  await expect.poll(() => page.locator('h1').innerText()).toBe('owner.eth')
})

import { beforeAll, expect, it } from 'vitest'
import { startApp } from '../../../e2e/support/app.ts'
import { httpError, startChain, startRelay } from '../../../e2e/support/chain.ts'
import { deployTokens } from '../../../e2e/support/tokens.ts'
import { bearer, link } from '../../../e2e/support/visitor.ts'
import { newWallet } from '../../../e2e/support/wallet.ts'

const holder = newWallet()
const REFUSED = { code: 'BAD_REQUEST', text: expect.stringContaining('would shut you out') }
let chain
let accessRules

beforeAll(async () => {
  chain = await startChain(1)
  const { pass } = await deployTokens(chain)
  await chain.mined(pass.write.mint([holder.address, 1]))
  accessRules = { require: 'member', roles: { member: { token: `eip155:1/erc721:${pass.address}` } } }
})

/** An admin who has been granted the required role, and another. */
async function start(wallet = newWallet(), url = chain.url) {
  const options = { adminAccounts: [wallet.address], accessRules, rpc: { 1: url }, userDeletionEnabled: true }
  const app = await startApp(options)
  await app.auth.admin.addUser(wallet.address, { roles: ['member', 'editor'] })
  const admin = await app.member(wallet)
  return { ...app, admin, path: `/auth/admin/users/${admin.user.id}` }
}

it('refuses each change by which an admin would shut herself out, by her id or any of her wallets', async () => {
  const { admin, path } = await start()
  const second = newWallet()
  await link(admin, second)
  for (const name of [admin.user.id, admin.signer.address, second.account]) {
    const own = `/auth/admin/users/${name}`
    expect(await admin.delete(`${own}/roles?role=member`)).toMatchObject(REFUSED)
    expect(await admin.send('PATCH', own, { roles: ['editor'] })).toMatchObject(REFUSED)
    expect(await admin.send('PATCH', own, { disabled: true })).toMatchObject(REFUSED)
    expect(await admin.delete(own)).toMatchObject(REFUSED)
    expect(await admin.delete(`${own}?erase=true`)).toMatchObject(REFUSED)
  }
  expect((await admin.delete(`${path}/roles?role=editor`)).body.user.roles).toEqual(['member'])
})

it('refuses that by the routes that every user has, too', async () => {
  const app = await start()
  const [{ admin }, second] = [app, newWallet()]
  await link(admin, second)
  expect(await admin.delete('/auth/user')).toMatchObject(REFUSED)
  expect((await admin.graphql('mutation { deleteUser }')).text).toContain('would shut you out')
  expect((await admin.delete(`/auth/accounts/${second.address}`)).status).toBe(200)

  await link(admin, holder)
  expect((await admin.delete(`${app.path}/roles?role=member`)).status).toBe(200)
  expect(await admin.delete(`/auth/accounts/${holder.address}`)).toMatchObject(REFUSED)
  expect(await admin.delete(app.path)).toMatchObject(REFUSED)
})

it('lets her do it if the rule still lets her in, but not while the chain cannot say so', async () => {
  const relay = await startRelay(chain.url)
  const { admin, path, member, advance } = await start(holder, relay.url)
  relay.fault = httpError(502)
  for (const route of [`${path}/roles?role=member`, path])
    expect(await admin.delete(route)).toMatchObject({ status: 503, text: expect.stringContaining('shut you out') })
  relay.fault = undefined
  advance(60)
  for (const route of [`${path}/roles?role=member`, path]) expect((await admin.delete(route)).status).toBe(200)
  expect((await member(holder)).session.roles).toEqual(['member'])
})

it('holds neither an admin key nor the command to that', async () => {
  const { auth, admin, path, visitor } = await start()
  const program = visitor(bearer((await admin.post('/auth/admin/keys', { name: 'CI' })).body.key))
  expect((await program.delete(`${path}/roles?role=member`)).status).toBe(200)
  expect((await auth.admin.disableUser(admin.user.id)).disabledAt).not.toBeNull()
})

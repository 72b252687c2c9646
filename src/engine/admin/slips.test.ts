import { describe, expect, it } from 'vitest'
import { startApp } from '../../../e2e/support/app.ts'
import { startChain } from '../../../e2e/support/chain.ts'
import { deploySafes } from '../../../e2e/support/safe.ts'
import { stores } from '../../../e2e/support/stores.ts'
import { bearer, collect } from '../../../e2e/support/visitor.ts'
import { newWallet } from '../../../e2e/support/wallet.ts'
import { httpContextOf } from '../../http/create-auth.ts'
import { REST_ROUTES } from '../../http/rest/table.ts'
import { createAccessTokenVerifier } from '../../index.ts'
import { expressAuth, requireAccessToken } from '../../integrations/express.ts'
import { honoAuth } from '../../integrations/hono.ts'
import { readSession, routeHandlers } from '../../integrations/next.ts'
import { nextAuthParts } from '../../integrations/next-auth.ts'
import { parseAccount } from '../../verify/families.ts'
import { verifyMessage, verifySignature } from '../../verify/index.ts'
import { verifyMessage as verifySolana } from '../../verify/solana/index.ts'
import { findRoleSlips, listRolesInUse } from '../roles/in-use.ts'

const withKey = async (app) => app.visitor(bearer((await app.auth.admin.createAdminKey('Test')).key))

describe('a name that is not known', async () => {
  const app = await startApp()
  const { auth } = app
  const { token, user, signer } = await app.member()
  const program = await withKey(app)
  const service = { issuer: 'https://app.example', audience: 'api' }

  it.each([
    ['requireSession in Express', (options) => expressAuth(auth).requireSession(options)],
    ['requireSession in Hono', (options) => honoAuth(auth).requireSession(options)],
    ['requireAccessToken', (options) => requireAccessToken({ ...service, ...options })],
    ['createAccessTokenVerifier', (options) => createAccessTokenVerifier({ ...service, ...options })],
    ['expressAuth', (options) => expressAuth(auth, options)],
    ['honoAuth', (options) => honoAuth(auth, options)],
    ['routeHandlers', (options) => routeHandlers(auth, options)],
    ['nextAuthParts', (options) => nextAuthParts(auth, options)],
  ])('stops %s from being built', (_, build) => {
    expect(() => build({ roles: ['staff'] })).toThrow(/does not take "roles"\. It takes /)
  })

  it.each([
    ['requireSession', (options) => auth.requireSession(token, options)],
    ['getSession', (options) => auth.getSession(token, options)],
    ['readSession', (options) => readSession(auth, new Headers(bearer(token)), options)],
    ['verify', async (options) => auth.verify(await app.visitor().prepare(signer, { mode: 'bearer' }), options)],
    ['an access token verifier', (options) => createAccessTokenVerifier(service)('token', options)],
    ['verifyMessage', verifyMessage],
    ["Solana's verifyMessage", verifySolana],
    ['verifySignature', verifySignature],
    ['listUsers', (options) => collect(auth.admin.listUsers(options))],
    ['addUser', (options) => auth.admin.addUser(newWallet().address, options)],
    ['deleteUser', (options) => auth.admin.deleteUser(user.id, options)],
    ['importUsers', (options) => auth.admin.importUsers(newWallet().address, options)],
    ['listSessions', (options) => collect(auth.admin.listSessions(options))],
    ['revokeSessions', (options) => auth.admin.revokeSessions({ all: true, ...options })],
    ['exportUsers', (options) => collect(auth.admin.exportUsers(options))],
    ['syncRoles', (options) => auth.admin.syncRoles(options)],
    ['rotateKeys', (options) => auth.admin.rotateKeys(options)],
  ])('makes %s throw', async (_, call) => {
    await expect(call({ rol: 'staff' })).rejects.toThrow(/does not take "rol"\. It takes /)
  })

  it('is never a role that was given without its object, or a second choice of sessions', async () => {
    await expect(auth.requireSession(token, 'staff')).rejects.toThrow('It takes an object with role.')
    await expect(auth.admin.revokeSessions({ user: user.id, all: true })).rejects.toThrow(/Say which/)
  })

  it.each(REST_ROUTES.filter(({ caller }) => caller === 'admin'))(
    'is refused in the query and the body of $method $path',
    async ({ method, path, takesFile }) => {
      const refusal = { status: 400, text: expect.stringContaining('does not take \\"dry-run\\"') }
      expect(await program.send(method, `/auth${path}?dry-run=true`)).toMatchObject(refusal)
      if (method !== 'GET' && !takesFile)
        expect(await program.send(method, `/auth${path}`, { 'dry-run': true })).toMatchObject(refusal)
    },
  )

  it('is, in a query, also a flag with no value or a second value, though a list may be repeated', async () => {
    for (const query of ['erase', 'erase=', 'erase=1', 'erase=false&erase=true'])
      expect((await program.delete(`/auth/admin/users/${user.id}?${query}`)).status).toBe(400)
    expect((await auth.getSession(token)).user.id).toBe(user.id)
    const { body } = await program.post('/auth/admin/imports?dryRun=true&roles=a&roles=b', newWallet().address)
    expect(body.sample[0].roles).toEqual(['a', 'b'])
  })

  it('is still passed over when a wallet kit sends it to sign in', async () => {
    const browser = app.visitor()
    const signed = await browser.prepare(signer, { kit: 1 })
    expect((await browser.post('/auth/verify?t=1', { ...signed, cacao: {} })).status).toBe(200)
  })
})

describe('a typed account', () => {
  const { address } = newWallet()

  it.each([
    [`arb1:${address}`, 42_161],
    [`Base:${address.toLowerCase()}`, 8453],
    [`matic:${address}`, 137],
    [`pol:${address}`, 137],
    [`eth:${address}`, 0],
    [` \u202a${address}\u202c\n`, 0],
  ])('reads %j', (text, chainId) => {
    expect(parseAccount(text).account).toBe(`eip155:${chainId}:${address}`)
  })

  it.each([
    ['alice.eth', /"alice.eth" is an ENS name: give its address/],
    [`moon:${address}`, /a chain that is not known here.*eip155:<chain>/],
    [`arb1:${address.slice(0, -1)}`, /40 hexadecimal/],
  ])('refuses %s', (text, message) => {
    expect(() => parseAccount(text)).toThrow(message)
  })

  it('is read alike in the admin accounts and in rules', async () => {
    const places = (name) => [{ adminAccounts: [name] }, { accessRules: { roles: { a: { accounts: [name] } } } }]
    for (const options of places('alice.eth'))
      await expect(startApp(options)).rejects.toThrow(/ENS name "alice.eth": give/)
    const { auth } = await startApp(Object.assign({}, ...places(`arb1:${address}`)))
    expect(httpContextOf(auth).engine.config.adminAccounts).toEqual([`eip155:42161:${address}`])
    expect((await auth.admin.checkRoles(`eip155:42161:${address}`)).roles).toEqual(['a'])
  })
})

const chain = await startChain()
const newSafe = await deploySafes(chain)
const rpc = { [chain.id]: chain.url }

async function deploySafe() {
  const owner = newWallet()
  const safe = await newSafe([owner])
  await safe.deploy()
  return { ...safe, signer: safe.signedBy([owner]) }
}

it("refuses a Safe's bare address that nobody has yet and names its account, but takes a key that has code", async () => {
  const { admin } = (await startApp({ rpc })).auth
  const safe = await deploySafe()
  for (const operation of [admin.addUser, admin.disableUser, (name) => admin.grantRole(name, 'member')])
    await expect(operation(safe.address)).rejects.toThrow(`Write ${safe.account}.`)
  const delegated = await chain.withCode(`0xef0100${safe.address.slice(2)}`)
  expect((await admin.addUser(delegated)).accounts[0].account).toBe(`eip155:0:${delegated}`)
})

describe.each(stores())('on $name', (kind) => {
  it('a bare address means the Safe that has it', async () => {
    const app = await startApp({ rpc }, kind)
    const safe = await deploySafe()
    const member = await app.member(safe.signer, { chainId: chain.id })
    expect((await app.auth.admin.grantRole(`eth:${safe.address}`, 'vip')).id).toBe(member.user.id)
    await expect(app.auth.admin.addUser(safe.address)).rejects.toMatchObject({ code: 'ACCOUNT_TAKEN' })
    await app.auth.admin.disableUser(safe.address.toLowerCase())
    expect((await app.visitor().signIn(safe.signer, { chainId: chain.id })).code).toBe('USER_DISABLED')
  })

  it("an address that several users have is refused, and so is a ban on a key under a chain's name", async () => {
    const app = await startApp({}, kind)
    const { admin } = app.auth
    const { address, account } = (await app.member()).signer
    await expect(admin.disableUser(`arb1:${address}`)).rejects.toThrow(`Write it with no chain: ${address}`)
    await admin.addUser(`base:${address}`)
    await expect(admin.disableUser(address)).rejects.toThrow(`Name one: ${account} or eip155:8453:${address}.`)
    expect((await admin.disableUser(account)).accounts).toEqual([{ account, address }])
  })

  it('a role that looks like one in use gets a warning', async () => {
    const app = await startApp({ accessRules: { roles: { member: { accounts: [] } } } }, kind)
    const [program, { engine }] = [await withKey(app), httpContextOf(app.auth)]
    const grant = async (role) =>
      (await program.post(`/auth/admin/users/${newWallet().address}/roles`, { role })).body.warning
    for (const role of ['members', 'Member', 'memebr']) expect(await grant(role)).toContain('Did you mean "member"?')
    for (const role of ['member', 'tier1', 'tier2', 'team-a', 'team-b']) expect(await grant(role)).toBeUndefined()
    const addApp = async (role) =>
      (await program.post('/auth/admin/clients', { name: 'Wiki', redirectUris: ['https://wiki.example/'], role })).body
    expect((await addApp('members')).warning).toContain('Did you mean "member"?')
    await addApp('editor')
    expect((await listRolesInUse(engine)).join(' ')).toBe(
      'Member editor member members memebr team-a team-b tier1 tier2',
    )
    expect(await findRoleSlips(engine)).toEqual(
      [/"Member"/, /"editor", but no rule/, /"members"/, /"memebr"/].map((text) => expect.stringMatching(text)),
    )
  })
})

import { describe, expect, it } from 'vitest'
import { startApp } from '../../../e2e/support/app.ts'
import { dump, stores } from '../../../e2e/support/stores.ts'
import { approveHandoff, collect, handOff, link } from '../../../e2e/support/visitor.ts'
import { newWallet } from '../../../e2e/support/wallet.ts'

const CLUB = { signupEnabled: false, accessRules: { require: 'member', roles: { member: { accounts: [] } } } }

describe.each(stores())('on $name', (kind) => {
  it('a grant passes closed sign-up and a required role, and holds at once on another replica', async () => {
    const app = await startApp(CLUB, kind)
    const { admin } = (await startApp({ ...CLUB, url: app.databaseUrl }, kind)).auth
    const wallet = newWallet()
    await admin.grantRole(wallet.address, 'member')
    const member = await app.member(wallet)
    expect(member.session.roles).toEqual(['member'])
    expect((await member.get('/auth/check/undefined-role')).status).toBe(403)
    expect((await admin.grantRole(member.user.id, 'undefined-role')).roles).toEqual(['member', 'undefined-role'])
    expect((await member.get('/auth/check/undefined-role')).headers.get('x-auth-roles')).toBe('member,undefined-role')
    await expect(admin.ungrantRole(wallet.address, 'membr')).rejects.toMatchObject({ code: 'NOT_FOUND' })
    await expect(admin.grantRole(wallet.address, 'a,b')).rejects.toMatchObject({ code: 'BAD_REQUEST' })
    await admin.ungrantRole(wallet.address, 'member')
    expect((await member.get('/auth/session')).code).toBe('ACCESS_DENIED')
  })

  it('grants made together are all kept, with no roles file too', async () => {
    const app = await startApp({}, kind)
    const [wallet, roles] = [newWallet(), [...'abcdefgh']]
    await Promise.all(roles.map((role) => app.auth.admin.grantRole(wallet.address, role)))
    expect((await app.member(wallet)).session.roles).toEqual(roles)
  })

  it('a ban, a deletion or a first sign-in elsewhere counts, though it comes after the checks', async () => {
    let meanwhile = async (_) => {}
    const authorize = ({ account }) => meanwhile(account).then(() => true)
    const app = await startApp({ authorize }, kind)
    const other = await startApp({ url: app.databaseUrl }, kind)
    const { admin } = other.auth
    const [banned, deleted, racing] = [await app.member(), await app.member(), newWallet()]
    meanwhile = admin.disableUser
    for (const wallet of [banned.signer, newWallet()])
      expect((await app.visitor().signIn(wallet)).code).toBe('USER_DISABLED')
    meanwhile = admin.deleteUser
    expect((await app.member(deleted.signer)).user.id).not.toBe(deleted.user.id)
    meanwhile = () => other.member(racing)
    expect((await app.member(racing)).user.id).toBe((await other.member(racing)).user.id)
  })

  it('a ban needs no user, keeps out linking and adding, and registers nobody', async () => {
    const app = await startApp({}, kind)
    const closed = await startApp({ url: app.databaseUrl, signupEnabled: false }, kind)
    const { admin } = app.auth
    const [wallet, added] = [newWallet(), newWallet()]
    for (const { address } of [wallet, added]) await admin.disableUser(address)
    expect((await app.visitor().signIn(wallet)).code).toBe('USER_DISABLED')
    expect((await link(await app.member(), wallet)).code).toBe('USER_DISABLED')
    expect((await admin.addUser(added.address)).disabledAt).not.toBeNull()
    await admin.enableUser(wallet.address)
    expect((await closed.visitor().signIn(wallet)).code).toBe('SIGNUP_DISABLED')
    expect((await app.visitor().signIn(wallet)).status).toBe(200)
  })

  it.each([false, true])('a ban on each wallet outlives deletion (erase: %s) until it is lifted', async (erase) => {
    const app = await startApp({}, kind)
    const [member, second] = [await app.member(), newWallet()]
    await link(member, second)
    await app.auth.admin.disableUser(member.user.id)
    await app.auth.admin.deleteUser(member.user.id, { erase })
    await app.auth.admin.importUsers(second.address)
    const codes = () =>
      Promise.all([member.signer, second].map(async (each) => (await app.visitor().signIn(each)).code))
    expect(await codes()).toEqual(['USER_DISABLED', 'USER_DISABLED'])
    await app.auth.admin.enableUser(member.signer.address)
    expect(await codes()).toEqual([undefined, 'USER_DISABLED'])
  })

  it('erasure leaves an address nowhere, whoever has had it and whatever is pending', async () => {
    const [wallet, second, other] = [newWallet(), newWallet(), newWallet()]
    const hook = { webhookUrl: 'http://127.0.0.1:1/', webhookSecret: `whsec_${'a'.repeat(32)}` }
    const app = await startApp({ adminAccounts: [wallet.address], ...hook }, kind)
    const { admin } = app.auth
    await admin.disableUser(wallet.address)
    await admin.enableUser(wallet.address)
    await admin.deleteUser((await app.member(wallet)).user.id)
    const former = await app.member(other)
    await link(former, wallet)
    await link(await app.member(wallet), newWallet())
    await former.delete(`/auth/accounts/${wallet.address}`)

    const member = await app.member(wallet)
    await link(member, second)
    await member.post('/auth/admin/users', { account: newWallet().address })
    await member.post('/auth/sessions', { name: 'CI' })
    await member.post('/auth/accounts/challenge', { address: newWallet().address })
    await app.visitor().post('/auth/challenge', { address: second.address })
    await approveHandoff(app.visitor(), (await app.visitor().post('/auth/handoffs')).body.id, wallet)
    expect((await member.delete(`/auth/admin/users/${wallet.address}?erase=true`)).status).toBe(200)

    const text = (await dump(app.databaseUrl)).toLowerCase()
    const isIn = ({ address }) => text.includes(address.slice(2).toLowerCase())
    expect([wallet, second, other].map(isIn)).toEqual([false, false, true])
    expect(await admin.verifyAudit()).toEqual({ verified: 1, unverifiable: 0, erased: 6, mismatches: [] })
    expect((await former.get('/auth/session')).status).toBe(200)
  })

  it('what a deletion left can be erased later', async () => {
    const app = await startApp({}, kind)
    const { address } = (await app.member()).signer
    await app.auth.admin.deleteUser(address)
    await app.auth.admin.deleteUser(address, { erase: true })
    expect(await dump(app.databaseUrl)).not.toContain(address)
    await expect(app.auth.admin.deleteUser(address, { erase: true })).rejects.toMatchObject({ code: 'NOT_FOUND' })
  })

  it('users export their own data, and erase themselves only where and how that is allowed', async () => {
    const app = await startApp({ userDeletionEnabled: true }, kind)
    const [member, second, stranger] = [await app.member(), newWallet(), await app.member()]
    await link(member, second)
    const { body, text } = await member.get('/auth/user/export')
    expect(body).toMatchObject({ user: { id: member.user.id }, sessions: [{ id: member.session.id }] })
    expect(body.audit.map(({ event }) => event)).toEqual(['sign_in', 'account_linked'])
    expect(text).not.toMatch(new RegExp(`${stranger.user.id}|tokenHash`))
    expect((await member.graphql('{ exportUser }')).body.data.exportUser).toEqual(body)

    const { token } = await app.auth.createApiToken(member.token, { name: 'CI' })
    const off = await startApp({ url: app.databaseUrl }, kind)
    for (const refused of [() => app.auth.deleteUser(token), () => off.auth.deleteUser(member.token)])
      await expect(refused()).rejects.toMatchObject({ code: 'ACCESS_DENIED' })
    for (const client of [await handOff(app.visitor, member.signer), await app.member(second)])
      expect((await client.delete('/auth/user')).code).toBe('ACCESS_DENIED')
    app.advance(601)
    expect((await member.delete('/auth/user')).code).toBe('RECENT_SIGN_IN_REQUIRED')
    expect((await (await app.member(member.signer)).graphql('mutation { deleteUser }')).body.data.deleteUser).toBe(true)
    expect(await dump(app.databaseUrl)).not.toContain(member.signer.address)
  })

  it('audit rows go when their retention is over', async () => {
    const app = await startApp({ auditRetention: '30d' }, kind)
    await app.member()
    app.advance(86_400 * 20)
    const { user } = await app.member()
    app.advance(86_400 * 11)
    await app.auth.createNonce()
    await expect.poll(() => collect(app.auth.admin.exportAudit())).toMatchObject([{ userId: user.id }])
  })
})

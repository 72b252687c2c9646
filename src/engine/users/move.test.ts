import { detectSIWE } from '@metamask/controller-utils'
import { describe, expect, it } from 'vitest'
import { startApp } from '../../../e2e/support/app.ts'
import { dump, runSql, stores } from '../../../e2e/support/stores.ts'
import { collect, link } from '../../../e2e/support/visitor.ts'
import { newWallet } from '../../../e2e/support/wallet.ts'

async function signMove(member, wallet) {
  const { message } = (await member.post('/auth/accounts/challenge', { address: wallet.address, move: true })).body
  return { message, signature: await wallet.sign(message) }
}
const move = async (member, wallet) => member.post('/auth/accounts', await signMove(member, wallet))
const countUsers = async ({ auth }) => (await collect(auth.admin.listUsers())).length

describe.each(stores())("linking another user's only wallet on $name", (kind) => {
  const start = (userDeletionEnabled = true) => startApp({ userDeletionEnabled }, kind)
  const pruneTrail = (app) => runSql(app.databaseUrl, 'delete from walletgate_audit')

  it('takes it, with its grants, from a user who was only added or imported', async () => {
    const [app, imported, added] = [await start(false), newWallet(), newWallet()]
    await app.auth.admin.importUsers(imported.address, { roles: ['guest'] })
    await app.auth.admin.grantRole(added.address, 'staff')
    await pruneTrail(app)
    const member = await app.member()
    for (const wallet of [imported, added]) expect((await link(member, wallet)).status).toBe(200)
    const { user, session } = await app.member(imported)
    expect([user.id, session.roles, await countUsers(app)]).toEqual([member.user.id, ['guest', 'staff'], 1])
  })

  it('remembers a sign-in for a ticket after its rows are pruned, and then says what an admin can do', async () => {
    const [app, wallet] = [await start(false), newWallet()]
    await app.auth.admin.addUser(wallet.address)
    await app.visitor().signIn(wallet, { mode: 'ticket' })
    await pruneTrail(app)
    app.advance(1)
    const member = await app.member()
    const error = { code: 'ACCOUNT_TAKEN', message: expect.stringContaining('Ask an admin') }
    expect([(await link(member, wallet)).body, (await move(member, wallet)).body]).toEqual([{ error }, { error }])
  })

  it('takes it from a user of an earlier release only if a whole trail shows no sign-in', async () => {
    const [app, proven, unproven, seen] = [await start(), newWallet(), newWallet(), newWallet()]
    await app.auth.admin.addUser(unproven.address)
    await pruneTrail(app)
    app.advance(1)
    await app.auth.admin.importUsers(`${proven.address}\n${seen.address}`)
    await app.visitor().signIn(seen, { mode: 'ticket' })
    await runSql(app.databaseUrl, 'delete from walletgate_invited_users')
    const member = await app.member()
    const codes = []
    for (const wallet of [proven, unproven, seen]) codes.push((await link(member, wallet)).code)
    expect(codes).toEqual([undefined, 'ACCOUNT_TAKEN', 'ACCOUNT_TAKEN'])
  })

  it('deletes a user who has signed in only by a text that says so, and erasure later leaves nothing', async () => {
    const app = await start()
    const [member, other] = [await app.member(), await app.member()]
    expect((await link(member, other.signer)).body.error).toMatchObject({ code: 'ACCOUNT_TAKEN', canMove: true })
    const signed = await signMove(member, other.signer)
    expect(signed.message).toContain("Delete this wallet's own user")
    expect(detectSIWE({ data: `0x${Buffer.from(signed.message).toString('hex')}` }).isSIWEMessage).toBe(true)
    expect((await member.post('/auth/accounts', signed)).body.user.accounts).toHaveLength(2)
    expect([(await other.get('/auth/session')).status, await countUsers(app)]).toEqual([401, 1])
    const deletion = (await collect(app.auth.admin.exportAudit())).find(({ event }) => event === 'user_deleted')
    expect(deletion).toMatchObject({ userId: other.user.id, detail: `moved to ${member.user.id}` })

    await app.auth.admin.deleteUser(member.user.id, { erase: true })
    expect((await dump(app.databaseUrl)).toLowerCase()).not.toContain(other.signer.address.toLowerCase())
  })

  it.each([
    ['signs in again', (app, other) => app.member(other.signer), 'ACCOUNT_TAKEN'],
    ['takes a name', (_, other) => other.send('PATCH', '/auth/user', { name: 'Other' }), 'ACCOUNT_TAKEN'],
    ['links a wallet', (_, other) => link(other, newWallet()), 'ACCOUNT_TAKEN'],
    ['is banned', (app, other) => app.auth.admin.disableUser(other.user.id), 'USER_DISABLED'],
  ])('moves nothing if that user meanwhile %s', async (_, change, code) => {
    const app = await start()
    const [member, other] = [await app.member(), await app.member()]
    const signed = await signMove(member, other.signer)
    await change(app, other)
    expect([(await member.post('/auth/accounts', signed)).code, await countUsers(app)]).toEqual([code, 2])
  })

  it('sheds no ban that an import brought', async () => {
    const [app, wallet] = [await start(), newWallet()]
    await app.auth.admin.importUsers(`address,disabled\n${wallet.address},true`)
    expect((await link(await app.member(), wallet)).code).toBe('USER_DISABLED')
  })

  it("leaves one user when two take each other's wallet at once", async () => {
    const app = await start()
    const [one, two] = [await app.member(), await app.member()]
    const signed = [await signMove(one, two.signer), await signMove(two, one.signer)]
    const replies = await Promise.all([one, two].map((member, index) => member.post('/auth/accounts', signed[index])))
    expect([replies.map(({ status }) => status).sort(), await countUsers(app)]).toEqual([[200, 401], 1])
  })
})

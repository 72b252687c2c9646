import { describe, expect, it } from 'vitest'
import { startApp } from '../../../e2e/support/app.ts'
import { runSql, stores } from '../../../e2e/support/stores.ts'
import { bearer, collect, link } from '../../../e2e/support/visitor.ts'
import { newWallet } from '../../../e2e/support/wallet.ts'
import { sha256Hex } from '../../util/digest.ts'

describe.each(stores())('bans on $name', (kind) => {
  async function start(options = {}) {
    const app = await startApp(options, kind)
    const { admin } = app.auth
    const program = app.visitor(bearer((await admin.createAdminKey('CI')).key))
    const list = async (query = '') => (await program.get(`/auth/admin/bans?${query}`)).body.bans
    return { ...app, admin, program, list }
  }

  it('are listed if no user has the account, with no address that was erased, and can be lifted', async () => {
    const { admin, program, list, ...app } = await start()
    const [stranger, imported, second] = [newWallet(), newWallet(), newWallet()]
    const [present, deleted, erased] = [await app.member(), await app.member(), await app.member()]
    await link(present, second)
    for (const { address } of [stranger, imported, present.signer, deleted.signer, erased.signer]) {
      app.advance(1)
      await admin.disableUser(address)
    }
    await admin.importUsers(imported.address)
    await admin.deleteUser(deleted.user.id)
    await admin.deleteUser(erased.user.id, { erase: true })
    const bans = await list()
    expect(bans.map(({ account }) => account)).toEqual([null, deleted.signer.account, stranger.account])
    expect(bans[0].id).not.toContain(sha256Hex(erased.signer.account).slice(0, 8))

    for (const { id } of bans) expect((await program.delete(`/auth/admin/bans/${id}`)).status).toBe(200)
    expect((await program.delete(`/auth/admin/bans/${bans[0].id}`)).code).toBe('NOT_FOUND')
    const lifted = (await collect(admin.exportAudit())).filter(({ event }) => event === 'user_enabled')
    expect(lifted.map(({ account }) => account)).toEqual([null, deleted.signer.account, stranger.account])
    const signIns = [erased.signer, deleted.signer, stranger, second].map((each) => app.visitor().signIn(each))
    expect((await Promise.all(signIns)).map(({ status }) => status)).toEqual([200, 200, 200, 403])
  })

  it('are each listed once, a page at a time, also after the trail has forgotten them', async () => {
    const { list, databaseUrl } = await start()
    const rows = Array.from({ length: 700 }, (_, index) => `('hash${index}', ${1_700_000_000_000 + (index >> 1)})`)
    await runSql(databaseUrl, `insert into walletgate_bans ("accountHash", "bannedAt") values ${rows.join()}`)
    const first = await list('first=333')
    const all = [...first, ...(await list(`first=1000&after=${first.at(-1).id}`))]
    expect([first.length, all.length, new Set(all.map(({ id }) => id)).size]).toEqual([333, 700, 700])
  })

  it('take a user out of the count of members, as out of the list', async () => {
    const [both, ruled, granted, alone] = Array.from({ length: 4 }, () => newWallet())
    const accessRules = { roles: { member: { accounts: [both.address, ruled.address] } } }
    const { admin, program, member } = await start({ accessRules })
    for (const wallet of [both, ruled]) await member(wallet)
    for (const { address } of [both, granted, newWallet()]) await admin.grantRole(address, 'member')
    await admin.grantRole(alone.address, 'guest')
    for (const { address } of [both, ruled, granted, alone]) await admin.disableUser(address)
    expect((await program.get('/auth/admin/roles')).body.roles).toMatchObject([
      { name: 'member', count: 1 },
      { name: 'guest', count: 0 },
    ])
    expect((await program.get('/auth/admin/user-count?hasRole=member&disabled=false')).body.count).toBe(1)
  })

  it('are audited only when they begin or end', async () => {
    const { admin, member } = await start()
    const { user } = await member()
    for (const change of [admin.enableUser, admin.disableUser, admin.disableUser, admin.enableUser])
      await change(user.id)
    const events = (await collect(admin.exportAudit())).map(({ event }) => event)
    expect(events.filter((event) => event.startsWith('user_'))).toEqual(['user_disabled', 'user_enabled'])
  })
})

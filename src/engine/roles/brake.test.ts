// To us, a node that answers zero for everyone looks the same as everyone selling. So these tests sell, and buy back.
import { describe, expect, it } from 'vitest'
import { startApp } from '../../../e2e/support/app.ts'
import { httpError } from '../../../e2e/support/chain.ts'
import { countEvents, countMembers, newGuests, startClubChain } from '../../../e2e/support/club.ts'
import { runSql, SQLITE, stores } from '../../../e2e/support/stores.ts'
import { bearer, link } from '../../../e2e/support/visitor.ts'
import { newWallet } from '../../../e2e/support/wallet.ts'
import { httpContextOf } from '../../http/create-auth.ts'
import { checkBackChannelSessions } from '../sessions/back-channel.ts'

const { newClub } = await startClubChain()

async function startWith(holders, kind = SQLITE) {
  const club = await newClub()
  await club.buy(holders)
  const rpc = { 1: club.relay.url }
  const app = await startApp({ rpc }, kind)
  const { admin } = app.auth
  const client = app.visitor(bearer((await admin.createAdminKey('test')).key))
  const save = (rules, version) => client.send('PUT', '/auth/admin/rules', { rules, version })
  await save({ roles: { member: club.rule } }, 0)
  await admin.importUsers(holders.map((holder) => holder.address ?? holder).join('\n'))
  await admin.syncRoles()
  const held = async () => (await client.get('/auth/admin/roles')).body.held
  return { ...app, club, admin, client, save, held, replica: () => startApp({ url: app.databaseUrl, rpc }, kind) }
}

describe.each(stores())('the brake on $name', (kind) => {
  it('holds back a loss for everyone, says so once, and lets go when the answers recover', async () => {
    const holders = newGuests(1200)
    const app = await startWith(holders, kind)
    await app.club.sell(holders)
    const held = [{ role: 'member', losing: 1200 }]
    for (const _ of [1, 2]) expect(await app.admin.syncRoles()).toMatchObject({ changed: 0, unanswered: 0, held })
    expect([await app.held(), await countMembers(app)]).toEqual([held, 1200])

    await app.club.buy(holders.slice(3))
    expect(await app.admin.syncRoles()).toMatchObject({ changed: 3, held: [] })
    expect([await countEvents(app, 'role_sync_held'), await countEvents(app, 'role_lost')]).toEqual([1, 3])

    // Those who kept it just now do not excuse the next fault.
    await app.club.sell(holders)
    expect(await app.admin.syncRoles()).toMatchObject({ changed: 0, held: [{ role: 'member', losing: 1197 }] })
  })

  it('lets through what an admin confirms, and audits that', async () => {
    const holders = newGuests(40)
    const app = await startWith(holders, kind)
    await app.club.sell(holders.slice(0, 30))
    for (const _ of [1, 2, 3, 4]) await app.admin.syncRoles()
    expect(await app.held()).toEqual([{ role: 'member', losing: 30 }])
    await app.client.post('/auth/admin/roles/sync', { force: true })
    await expect.poll(() => countMembers(app)).toBe(10)
    expect([await app.held(), await countEvents(app, 'role_sync_confirmed')]).toEqual([[], 1])
  })

  it('counts the losses at the doors of all replicas together, and then ends nothing', async () => {
    const wallets = Array.from({ length: 30 }, () => newWallet())
    const first = await startWith(wallets, kind)
    const apps = [first, await first.replica()]
    const members = await Promise.all(wallets.map((wallet, index) => apps[index % 2].member(wallet)))
    const wiki = { name: 'Wiki', redirectUris: ['https://a.example'], backchannelLogoutUri: 'https://a.example/out' }
    const { id } = (await first.client.post('/auth/admin/clients', { ...wiki, role: 'member' })).body
    const { engine } = httpContextOf(first.auth)
    for (const { session } of members) await engine.store.beginLogin({ ...session, expiresAt: null }, id, first.now())

    await first.club.sell(wallets)
    for (const app of apps) app.advance(301)
    const rolesAtDoor = () =>
      Promise.all(members.map(async ({ get }) => (await get('/auth/session')).body.session.roles))
    expect((await rolesAtDoor()).flat()).toEqual([])
    await checkBackChannelSessions(engine)
    expect([await countMembers(first), await first.held()]).toEqual([6, [{ role: 'member', losing: 6 }]])
    expect(await runSql(first.databaseUrl, 'select id from walletgate_logins')).toHaveLength(6)

    // The door remembers its own reads, though the records do not have them.
    first.club.relay.fault = httpError(500)
    expect((await rolesAtDoor()).flat()).toEqual([])
  })
})

it.each([
  ['24 of 24', 24, (all) => all, 0],
  ['25 of 25', 25, (all) => all, 25],
  ['30 of 60', 60, (all) => all.slice(30), 30],
  ['31 of 60', 60, (all) => all.slice(29), 60],
  ['the first 400 of 1,200', 1200, (all) => all.slice(0, 400), 800],
  ['the last 400 of 1,200', 1200, (all) => all.slice(800), 800],
])('holds only for 25 or more, and more than half: %s sell', async (_, count, pickSellers, members) => {
  const holders = newGuests(count)
  const app = await startWith(holders)
  await app.club.sell(pickSellers(holders))
  const { held } = await app.admin.syncRoles()
  expect([await countMembers(app), held.length]).toEqual([members, members === count ? 1 : 0])
})

it('never holds back a change of rules, a ban, an unlinked wallet or another role', async () => {
  const [holders, wallet, linked, other] = [newGuests(30), newWallet(), newWallet(), await newClub()]
  const app = await startWith(holders)
  await app.club.buy([linked])
  await other.buy([holders[0]])
  await app.save({ roles: { member: app.club.rule, other: other.rule } }, 1)
  const member = await app.member(wallet)
  await link(member, linked)
  await app.admin.syncRoles()
  await app.club.sell(holders)
  await other.sell([holders[0]])
  expect(await app.admin.syncRoles()).toMatchObject({ changed: 1, held: [{ role: 'member', losing: 30 }] })

  await member.delete(`/auth/accounts/${linked.account}`)
  expect((await app.admin.disableUser(holders[1])).disabledAt).not.toBeNull()
  expect([(await app.admin.getUser(wallet.address)).currentRoles, await countMembers(app, 'other')]).toEqual([[], 0])

  await app.save({ roles: { member: other.rule } }, 2)
  expect(await app.admin.syncRoles()).toMatchObject({ changed: 30, held: [] })
})

it('takes force beforehand, for an operator who expects the losses', async () => {
  const holders = newGuests(30)
  const app = await startWith(holders)
  await app.club.sell(holders)
  expect(await app.admin.syncRoles({ force: true })).toMatchObject({ changed: 30, held: [] })
})

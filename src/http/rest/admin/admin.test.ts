import { describe, expect, it } from 'vitest'
import { startApp } from '../../../../e2e/support/app.ts'
import { dump, stores } from '../../../../e2e/support/stores.ts'
import { bearer, handOff, link } from '../../../../e2e/support/visitor.ts'
import { newWallet } from '../../../../e2e/support/wallet.ts'
import { REST_ROUTES } from '../table.ts'

const wallet = newWallet()
const OPTIONS = { adminAccounts: [wallet.address], origins: ['https://app.example', 'https://guarded.example'] }

describe('every admin route', async () => {
  const app = await startApp(OPTIONS)
  const [admin, browser, linked] = [await app.member(wallet), app.visitor(), newWallet()]
  await browser.signIn(wallet)
  await link(admin, linked)
  const revoked = await app.auth.admin.createAdminKey('old')
  await app.auth.admin.revokeAdminKey(revoked.id)
  const callers = [
    [app.visitor(), {}, 'NOT_AUTHENTICATED'],
    [await app.member(), {}, 'ACCESS_DENIED'],
    [await app.member(linked), {}, 'ACCESS_DENIED'],
    [app.visitor(), bearer((await admin.post('/auth/sessions', { name: 'CI' })).body.token), 'ACCESS_DENIED'],
    [await handOff(app.visitor, wallet), {}, 'ACCESS_DENIED'],
    [browser, { origin: 'https://other.example' }, 'ORIGIN_FORBIDDEN'],
    [browser, { origin: 'https://guarded.example' }, 'ORIGIN_FORBIDDEN'],
    [browser, { 'sec-fetch-site': 'cross-site' }, 'ORIGIN_FORBIDDEN'],
    [app.visitor(), bearer(revoked.key), 'AUTHENTICATION_TOKEN_ERROR'],
  ]
  const routes = REST_ROUTES.filter(({ path }) => path.startsWith('/admin'))

  it.each(routes)('$method $path lets in an admin, and nobody else', async ({ method, path }) => {
    for (const [client, headers, code] of callers)
      expect((await client.send(method, `/auth${path}`, undefined, headers)).code).toBe(code)
    expect([200, 400, 404]).toContain((await browser.send(method, `/auth${path}`)).status)
  })
})

describe.each(stores())('the admin API on $name', (kind) => {
  it("edits a user's name and email, which stay out of the trail", async () => {
    const app = await startApp(OPTIONS, kind)
    const [admin, member] = [await app.member(wallet), await app.member()]
    const edit = (changes, name = member.user.id) => admin.send('PATCH', `/auth/admin/users/${name}`, changes)
    const profile = { name: 'Zoë Müller', email: 'zoe@club.example' }
    expect((await edit(profile)).body.user).toMatchObject(profile)
    expect((await admin.get('/auth/admin/users?q=Müller')).body.users).toMatchObject([profile])
    await edit({ name: profile.name })
    await edit({ email: null })
    expect((await member.get('/auth/session')).body.user).toMatchObject({ name: profile.name, email: null })
    expect((await edit({ email: 'zoe' })).body.error).toMatchObject({ code: 'BAD_REQUEST', field: 'email' })
    expect((await edit({ name: 'Nobody', disabled: true }, newWallet().address)).code).toBe('NOT_FOUND')
    const { entries } = (await admin.get('/auth/admin/audit?event=user_edited')).body
    expect(entries).toMatchObject([
      { userId: member.user.id, actor: wallet.account, detail: 'name, email' },
      { detail: 'email' },
    ])
  })

  it('manages a user, and audits who did', async () => {
    const app = await startApp(OPTIONS, kind)
    const admin = await app.member(wallet)
    const { id: keyId, key } = (await admin.post('/auth/admin/keys', { name: 'Sync' })).body
    const [program, joiner] = [app.visitor(bearer(key)), newWallet()]
    const { user } = (await program.post('/auth/admin/users', { account: joiner.address, roles: ['a'] })).body
    const path = `/auth/admin/users/${joiner.address}`
    const member = await app.member(joiner)
    expect((await admin.send('PATCH', path, { disable: true })).code).toBe('BAD_REQUEST')
    expect((await admin.send('PATCH', path, { roles: ['b'] })).body.user.roles).toEqual(['b'])
    expect((await program.get(`/auth/admin/sessions?user=${user.id}&live=true`)).body.sessions).toMatchObject([
      { roles: ['b'] },
    ])
    await program.delete(`/auth/admin/sessions/${member.session.id}`)
    expect((await member.get('/auth/session')).code).toBe('SESSION_EXPIRED')
    await admin.send('PATCH', path, { disabled: true })
    await admin.delete(path)

    const audit = async (query) => (await program.get(`/auth/admin/audit?${query}`)).body.entries
    const entries = await audit(`user=${user.id}`)
    const [byKey, byAdmin] = [`admin key ${keyId}`, wallet.account]
    expect(entries.map(({ event, actor }) => [event, actor])).toEqual([
      ['user_added', byKey],
      ['role_granted', byKey],
      ['sign_in', null],
      ['role_granted', byAdmin],
      ['role_ungranted', byAdmin],
      ['sessions_revoked', byKey],
      ['user_disabled', byAdmin],
      ['user_deleted', byAdmin],
    ])
    expect(await audit(`user=${user.id}&first=2&after=${entries[0].id}`)).toEqual(entries.slice(1, 3))
    expect(await audit(`event=role_granted&order=newest&after=${entries[3].id}`)).toEqual([entries[1]])
    expect(await audit('since=2999-01-01')).toEqual([])
    const { users, days } = (await program.get('/auth/admin/stats')).body
    expect([users, days.length, days.reduce((sum, { signIns }) => sum + signIns, 0)]).toEqual([1, 30, 2])
  })

  it('keeps an admin key as a hash, which opens nothing else and makes no other', async () => {
    const app = await startApp(OPTIONS, kind)
    const { key } = await app.auth.admin.createAdminKey('Sync')
    const program = app.visitor(bearer(key))
    expect(await dump(app.databaseUrl)).not.toContain(key.slice(-32))
    for (const { method, path } of REST_ROUTES.filter(({ caller }) => caller === 'user'))
      expect((await program.send(method, `/auth${path}`)).status).toBe(401)
    expect([(await program.get('/auth/check')).status, await app.auth.getSession(key)]).toEqual([401, null])
    expect((await program.post('/auth/admin/keys', { name: 'Another' })).code).toBe('ACCESS_DENIED')
  })
})

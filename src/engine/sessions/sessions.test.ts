import { decodeJwt, SignJWT } from 'jose'
import { beforeAll, describe, expect, it } from 'vitest'
import { SECRET, startApp } from '../../../e2e/support/app.ts'
import { stores } from '../../../e2e/support/stores.ts'
import { bearer, collect } from '../../../e2e/support/visitor.ts'
import { newWallet } from '../../../e2e/support/wallet.ts'

describe.each(stores())('sessions on $name', (kind) => {
  const admin = newWallet()
  let app
  beforeAll(async () => {
    app = await startApp({ adminAccounts: [admin.address] }, kind)
  })
  const tokenClient = async (member, input = {}) => {
    const { body } = await member.post('/auth/sessions', { name: 'CI', ...input })
    return { ...app.visitor(bearer(body.token)), ...body }
  }

  it('stores the use of each of many sessions that are checked together', async () => {
    const own = await startApp({}, kind)
    const members = await Promise.all(Array.from({ length: 5 }, () => own.member()))
    const countUsed = async () =>
      (await collect(own.auth.admin.listSessions())).filter(({ lastUsedAt, createdAt }) => lastUsedAt > createdAt)
        .length
    own.advance(3600)
    await members[0].get('/auth/session')
    await expect.poll(countUsed).toBe(1)
    await Promise.all(members.slice(1, 4).map((member) => member.get('/auth/session')))
    await expect.poll(countUsed).toBe(4)
  })

  it('leaves the old cookie useless after signing out', async () => {
    const browser = app.visitor()
    await browser.signIn(newWallet())
    const token = browser.jar.get('__Host-walletgate.session')
    expect((await browser.delete('/auth/session')).body).toEqual({})
    expect(browser.jar.has('__Host-walletgate.session')).toBe(false)
    const stale = app.visitor({ cookie: `__Host-walletgate.session=${token}` })
    expect(await stale.get('/auth/session')).toMatchObject({ status: 200, body: null })
    expect((await stale.delete('/auth/session')).status).toBe(200)
    expect(await app.visitor(bearer(token)).get('/auth/session')).toMatchObject({
      status: 401,
      code: 'SESSION_EXPIRED',
    })
    expect(await app.auth.getSession(token)).toBeNull()
  })

  it('refuses a token forged with the secret, and keeps real ones when the secret changes', async () => {
    const { token, user } = await app.member()
    const forged = await new SignJWT({ ...decodeJwt(token), jti: 'guess' })
      .setProtectedHeader({ alg: 'HS256', typ: 'JWT' })
      .sign(new TextEncoder().encode(SECRET))
    expect((await app.visitor(bearer(forged)).get('/auth/session')).code).toBe('AUTHENTICATION_TOKEN_ERROR')
    const restarted = await startApp({ url: app.databaseUrl, secret: `${SECRET}, changed` }, kind)
    expect((await restarted.auth.getSession(token)).user).toEqual(user)
  })

  it("lets nobody see or end another's sessions", async () => {
    const [victim, other] = [await app.member(), await app.member(admin)]
    const { id } = victim.session
    expect((await other.get(`/auth/sessions?userId=${victim.user.id}`)).text).not.toContain(id)
    expect((await other.graphql('{ sessions { id } }')).text).not.toContain(id)
    expect((await other.delete(`/auth/sessions/${id}`)).code).toBe('SESSION_NOT_FOUND')
    expect((await other.graphql(`mutation { revokeSession(sessionId: "${id}") { id } }`)).code).toBe(
      'SESSION_NOT_FOUND',
    )
    await expect(app.auth.revokeSession(other.token, id)).rejects.toMatchObject({ code: 'SESSION_NOT_FOUND' })
    await other.delete('/auth/sessions')
    await other.graphql('mutation { revokeOtherSessions }')
    expect((await victim.get('/auth/session')).body.session.id).toBe(id)
  })

  it('lists newest first, pages, and ends the other sign-ins but not API tokens', async () => {
    const first = await app.member()
    const second = await app.member(first.signer)
    const api = await tokenClient(second)
    await second.delete('/auth/sessions')
    const ids = async (query) => (await second.get(`/auth/sessions${query}`)).body.sessions.map(({ id }) => id)
    expect(await ids('')).toEqual([api.session.id, second.session.id, first.session.id])
    expect(await ids('?live=true')).toEqual([api.session.id, second.session.id])
    expect(await ids(`?first=1&after=${api.session.id}`)).toEqual([second.session.id])
    expect((await second.delete(`/auth/sessions/${first.session.id}`)).code).toBe('SESSION_ALREADY_REVOKED')
  })

  it('lets an API token read and end itself, and no more', async () => {
    const member = await app.member(admin)
    const api = await tokenClient(member)
    expect((await api.get('/auth/session')).body.session).toMatchObject({ name: 'CI', isUserCreated: true })
    const refused = await Promise.all([
      api.post('/auth/sessions', { name: 'more' }),
      api.delete('/auth/sessions'),
      api.delete(`/auth/sessions/${member.session.id}`),
      api.graphql('{ users { id } }'),
    ])
    expect(refused.map(({ code }) => code)).toEqual(Array(4).fill('ACCESS_DENIED'))
    expect((await api.delete(`/auth/sessions/${api.session.id}`)).status).toBe(200)
    expect((await api.get('/auth/session')).code).toBe('SESSION_EXPIRED')
  })

  it('holds an API token to its origins', async () => {
    const member = await app.member()
    const api = await tokenClient(member, { allowedOrigins: 'https://*.Shop.example/, http://localhost:5173' })
    expect(api.session.allowedOrigins).toBe('https://*.shop.example,http://localhost:5173')
    const from = async (origin) => (await api.get('/auth/session', origin && { origin })).code
    for (const origin of ['https://a.shop.example', 'https://a.b.shop.example', 'http://localhost:5173'])
      expect(await from(origin)).toBeUndefined()
    for (const origin of [
      'https://shop.example',
      'https://myshop.example',
      'http://a.shop.example',
      'https://a.shop.example:8443',
      'https://x/.shop.example',
      'null',
    ]) {
      expect(await from(origin), origin).toBe('ORIGIN_FORBIDDEN')
    }
    expect(await from(undefined)).toBe('ORIGIN_HEADER_MISSING')
    for (const input of [
      { allowedOrigins: 'shop.example' },
      { allowedOrigins: '' },
      { allowedOrigins: [] },
      { allowedOrigin: '*' },
      { expiryDurationSeconds: 0 },
    ]) {
      expect((await member.post('/auth/sessions', { name: 'CI', ...input })).code).toBe('BAD_REQUEST')
    }
  })

  it('expires sessions and tokens, and wants a recent sign-in to make a token by cookie', async () => {
    const own = await startApp({ jwtExpirationPeriod: '1h' }, kind)
    const browser = own.visitor()
    await browser.signIn(newWallet())
    const make = async (expiryDurationSeconds) =>
      (await browser.post('/auth/sessions', { name: 'a', expiryDurationSeconds })).body.token
    const tokens = [await make(60), await make(undefined), await make(null)]
    const live = () => Promise.all(tokens.map(async (token) => Boolean(await own.auth.getSession(token))))
    own.advance(601)
    expect(await live()).toEqual([false, true, true])
    expect((await browser.post('/auth/sessions', { name: 'late' })).code).toBe('RECENT_SIGN_IN_REQUIRED')
    own.advance(3000)
    expect(await live()).toEqual([false, false, true])
    expect((await browser.get('/auth/session')).body).toBeNull()
  })

  it('keeps a profile as text, and nothing but the profile', async () => {
    const member = await app.member()
    const patch = (body) => member.send('PATCH', '/auth/user', body)
    const name = `<b>Zoë</b>'); drop table walletgate_users;--`
    await patch({ name, email: 'zoe@app.example', id: 'other', disabledAt: 1 })
    expect((await patch({ email: null })).body.user).toEqual({ ...member.user, name })
    expect((await member.get('/auth/session')).body.user).toEqual({ ...member.user, name })
    for (const body of [{ name: 'a\0' }, { name: '\ud800' }, { name: 'a'.repeat(101) }, { email: 'zoe' }, []]) {
      expect((await patch(body)).code).toBe('BAD_REQUEST')
    }
  })

  it('ends the sessions of a disabled user for good, and forgets a deleted one', async () => {
    const member = await app.member()
    const { address } = member.signer
    await app.auth.admin.disableUser(address)
    expect((await app.visitor().signIn(member.signer)).code).toBe('USER_DISABLED')
    await app.auth.admin.enableUser(address)
    expect((await member.get('/auth/session')).code).toBe('SESSION_EXPIRED')
    const again = await app.member(member.signer)
    await app.auth.admin.deleteUser(address)
    expect((await again.get('/auth/session')).status).toBe(401)
    expect((await app.member(member.signer)).user.id).not.toBe(member.user.id)
    const trail = (await collect(app.auth.admin.exportAudit())).filter(({ userId }) => userId === member.user.id)
    expect(trail.map(({ event }) => event)).toEqual([
      'sign_in',
      'user_disabled',
      'user_enabled',
      'sign_in',
      'user_deleted',
    ])
  })

  it('leaves no session behind when sign-ins race with disabling', async () => {
    const { signer } = await app.member()
    const all = await Promise.all(Array.from({ length: 20 }, () => app.visitor().prepare(signer, { mode: 'bearer' })))
    const racing = all.map((signed) => app.auth.verify(signed))
    await Promise.allSettled([...racing, Promise.any(racing).then(() => app.auth.admin.disableUser(signer.address))])
    await app.auth.admin.enableUser(signer.address)
    expect(await collect(app.auth.admin.listSessions({ user: signer.address, live: true }))).toEqual([])
  })

  it('never takes a missing id for all sessions', async () => {
    await expect(app.auth.admin.revokeSessions({ id: undefined })).rejects.toMatchObject({ code: 'BAD_REQUEST' })
  })
})

import { describe, expect, it } from 'vitest'
import { startApp } from '../../../e2e/support/app.ts'
import { dump, runSql, stores } from '../../../e2e/support/stores.ts'
import { approveHandoff, bearer, collect, link } from '../../../e2e/support/visitor.ts'
import { newWallet } from '../../../e2e/support/wallet.ts'
import { httpContextOf } from '../../http/create-auth.ts'

const [SITE, OTHER_SITE] = ['https://app.example', 'https://other.example']
const getTicket = async (app, wallet = newWallet()) =>
  (await app.visitor().signIn(wallet, { mode: 'ticket' })).body.ticket
const redeem = (app, ticket, extra = {}) =>
  app.visitor().post('/auth/tickets/redeem', { ticket, origin: SITE, ...extra })

describe.each(stores())('a ticket on $name', (kind) => {
  it('comes with no session or cookie, is stored hashed and audited, and names its account once', async () => {
    const app = await startApp({}, kind)
    const [browser, wallet] = [app.visitor({ origin: SITE }), newWallet()]
    const { id } = await app.auth.admin.grantRole(wallet.address, 'member')
    const { message, secret } = (
      await browser.post('/auth/challenge', { address: wallet.address, chainId: 10, mode: 'ticket' })
    ).body
    const signed = { message, secret, signature: await wallet.sign(message) }
    const { body } = await browser.post('/auth/verify', signed)
    expect([body, browser.jar.size, await collect(app.auth.admin.listSessions())]).toEqual([
      { ticket: expect.any(String) },
      0,
      [],
    ])
    expect((await browser.post('/auth/verify', signed)).code).toBe('NONCE_MISMATCH')
    expect(await dump(app.databaseUrl)).not.toContain(body.ticket)
    expect((await collect(app.auth.admin.exportAudit())).at(-1)).toMatchObject({
      event: 'sign_in',
      userId: id,
      sessionId: null,
      detail: 'for a ticket',
      message,
    })

    const { account, address } = wallet
    expect(await app.auth.redeemTicket({ ...body, origin: SITE })).toEqual({
      account,
      address,
      chainId: 10,
      roles: ['member'],
      isHandedOff: false,
      user: expect.objectContaining({ id, accounts: [{ account, address }] }),
    })
    expect(await redeem(app, body.ticket)).toMatchObject({ status: 401, code: 'INVALID_TICKET' })
  })

  it('lets exactly one of 50 redemptions at once over two replicas win', async () => {
    const app = await startApp({}, kind)
    const replicas = [app, await startApp({ url: app.databaseUrl }, kind)]
    const ticket = await getTicket(app)
    await replicas[1].auth.admin.migrate()
    const replies = await Promise.all(Array.from({ length: 50 }, (_, i) => redeem(replicas[i % 2], ticket)))
    expect(replies.map(({ code }) => code ?? 'OK').sort()).toEqual([...Array(49).fill('INVALID_TICKET'), 'OK'])
  })

  it('is refused after a ban, an unlinking, a deletion, or the loss of the required role', async () => {
    const app = await startApp({ accessRules: { require: 'member', roles: { member: { accounts: [] } } } }, kind)
    const { admin } = app.auth
    const wallets = Array.from({ length: 4 }, () => newWallet())
    const [banned, unlinked, deleted, demoted] = wallets
    const first = newWallet()
    for (const { address } of [first, banned, deleted, demoted]) await admin.grantRole(address, 'member')
    const member = await app.member(first)
    await link(member, unlinked)
    const tickets = await Promise.all(wallets.map((wallet) => getTicket(app, wallet)))
    await admin.disableUser(banned.address)
    await member.delete(`/auth/accounts/${unlinked.address}`)
    await admin.deleteUser(deleted.address)
    await admin.ungrantRole(demoted.address, 'member')
    const codes = await Promise.all(tickets.map(async (ticket) => (await redeem(app, ticket)).code))
    expect(codes).toEqual(['USER_DISABLED', 'INVALID_TICKET', 'INVALID_TICKET', 'ACCESS_DENIED'])
    for (const [wallet, code] of [
      [banned, 'USER_DISABLED'],
      [demoted, 'ACCESS_DENIED'],
    ])
      expect((await app.visitor().signIn(wallet, { mode: 'ticket' })).code).toBe(code)
  })

  it('is refused for a ban that comes after the checks', async () => {
    const [app, wallet] = [await startApp({}, kind), newWallet()]
    const ticket = await getTicket(app, wallet)
    const { store } = httpContextOf(app.auth).engine
    const { spendTicket } = store
    store.spendTicket = (record) => app.auth.admin.disableUser(wallet.address).then(() => spendTicket(record))
    expect((await redeem(app, ticket)).code).toBe('INVALID_TICKET')
  })

  it('ends after two minutes and is swept, or goes sooner with an erasure', async () => {
    const waits = []
    const app = await startApp({ waitUntil: (work) => waits.push(work) }, kind)
    const [member, erased, unlinked] = [await app.member(), newWallet(), newWallet()]
    await link(member, unlinked)
    for (const wallet of [erased, unlinked]) await getTicket(app, wallet)
    await member.delete(`/auth/accounts/${unlinked.address}`)
    for (const { address } of [erased, unlinked]) {
      await app.auth.admin.deleteUser(address, { erase: true })
      expect(await dump(app.databaseUrl)).not.toContain(address)
    }

    const ticket = await getTicket(app)
    app.advance(120)
    expect((await redeem(app, ticket)).code).toBe('INVALID_TICKET')
    await app.auth.createNonce()
    await Promise.all(waits)
    expect(await runSql(app.databaseUrl, 'select * from walletgate_tickets')).toEqual([])
  })

  it('comes by hand-off too, and then redeems only where the app accepts that', async () => {
    const app = await startApp({}, kind)
    const [asker, wallet] = [app.visitor({ origin: SITE }), newWallet()]
    const { id, secret } = (await asker.post('/auth/handoffs', { mode: 'ticket' })).body
    const { code } = (await approveHandoff(app.visitor(), id, wallet)).body
    await expect(app.auth.finishHandoff(id, { code, secret })).rejects.toMatchObject({ code: 'NONCE_MISMATCH' })
    const { body } = await asker.post(`/auth/handoffs/${id}/finish`, { code, secret })
    expect([body, asker.jar.size]).toEqual([{ ticket: expect.any(String) }, 0])
    expect((await redeem(app, body.ticket)).code).toBe('INVALID_TICKET')
    expect((await redeem(app, body.ticket, { acceptsHandoff: true })).body).toMatchObject({
      account: wallet.account,
      isHandedOff: true,
    })
  })
})

it('a ticket opens no session route, and no token redeems as a ticket', async () => {
  const wallet = newWallet()
  const app = await startApp({ adminAccounts: [wallet.address] })
  const [ticket, member] = [await getTicket(app, wallet), await app.member(wallet)]
  for (const path of ['/auth/session', '/auth/check', '/auth/sessions', '/auth/admin/users'])
    expect((await app.visitor(bearer(ticket)).get(path)).status).toBe(401)
  expect((await app.visitor({ cookie: `__Host-walletgate.session=${ticket}` }).get('/auth/session')).body).toBeNull()

  const tokens = [
    member.token,
    (await member.post('/auth/sessions', { name: 'CI' })).body.token,
    (await member.post('/auth/token', { audience: SITE })).body.accessToken,
    (await app.auth.admin.createAdminKey('CI')).key,
    (await app.visitor().post('/auth/nonce', { mode: 'ticket' })).body.secret,
  ]
  for (const token of tokens) expect((await redeem(app, token)).code).toBe('INVALID_TICKET')
  expect((await redeem(app, ticket)).status).toBe(200)
})

it('what was started for a ticket gives no session, and the other way round', async () => {
  const app = await startApp()
  const [forTicket, forSession] = await Promise.all(
    ['ticket', 'bearer'].map((mode) => app.visitor().prepare(newWallet(), { mode })),
  )
  await expect(app.auth.verify(forTicket)).rejects.toMatchObject({ code: 'NONCE_MISMATCH' })
  for (const signed of [
    { ...forTicket, secret: forTicket.secret.replace('ticket_', '') },
    { ...forSession, secret: `ticket_${forSession.secret}` },
  ])
    expect((await app.visitor().post('/auth/verify', signed)).code).toBe('NONCE_MISMATCH')
  await expect(app.auth.createNonce({ mode: 'ticket' })).rejects.toMatchObject({ code: 'BAD_REQUEST' })
})

it("one site's ticket fails at another, and the app must name its own", async () => {
  const app = await startApp({ origins: [SITE, OTHER_SITE] })
  const ticket = await getTicket(app)
  expect((await redeem(app, ticket, { origin: OTHER_SITE })).body.error).toEqual({
    code: 'INVALID_TICKET',
    message: `The ticket is for ${SITE}, and not for "${OTHER_SITE}".`,
  })
  for (const slip of [{ origin: undefined }, { acceptHandoff: true }])
    expect((await redeem(app, ticket, slip)).code).toBe('BAD_REQUEST')
  expect((await app.visitor({ origin: OTHER_SITE }).signIn(newWallet(), { mode: 'ticket' })).code).toBe(
    'DOMAIN_MISMATCH',
  )
  expect((await redeem(app, ticket)).status).toBe(200)
})

it('only failures count against the rate limit, and a good ticket passes beyond it', async () => {
  const app = await startApp({ rateLimit: '2/1h' })
  const [last, ...tickets] = await Promise.all([1, 2, 3, 4].map(() => getTicket(app)))
  const codes = []
  for (const ticket of [...tickets, 'junk', 'junk', 'junk', last]) {
    const redeemed = app.auth.redeemTicket({ ticket, origin: SITE }, { clientAddress: '192.0.2.1' })
    codes.push(
      await redeemed.then(
        () => 'OK',
        ({ code }) => code,
      ),
    )
  }
  expect(codes).toEqual(['OK', 'OK', 'OK', 'INVALID_TICKET', 'INVALID_TICKET', 'RATE_LIMITED', 'OK'])
})

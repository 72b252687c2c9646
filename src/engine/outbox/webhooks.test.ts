import { describe, expect, it } from 'vitest'
import { startApp } from '../../../e2e/support/app.ts'
import { startReceiver } from '../../../e2e/support/receiver.ts'
import { runSql, SQLITE, stores } from '../../../e2e/support/stores.ts'
import { bearer } from '../../../e2e/support/visitor.ts'
import { newWallet } from '../../../e2e/support/wallet.ts'

describe.each(stores())('webhooks on $name', (kind) => {
  it('are signed to the standard, say who is new, and hold no signature', async () => {
    const receiver = await startReceiver()
    const waits = []
    const app = await startApp(
      { ...receiver.options, webhookEvents: ['sign_in', 'role_granted'], waitUntil: (work) => waits.push(work) },
      kind,
    )
    const first = await app.member()
    await app.auth.signOut((await app.member(first.signer)).token)
    await app.auth.admin.grantRole(first.user.id, 'vip')
    await Promise.all(waits)
    const events = receiver.events().sort((a, b) => a.data.id - b.data.id)
    expect(events).toMatchObject([
      {
        type: 'sign_in',
        timestamp: first.session.createdAt,
        data: { userId: first.user.id, account: first.signer.account, isNewUser: true },
      },
      { type: 'sign_in', data: { isNewUser: false } },
      { type: 'role_granted', data: { detail: 'vip', actor: 'operator' } },
    ])
    expect(JSON.stringify(events)).not.toMatch(/message|signature/)
  })

  it('are sent once each by two replicas', async () => {
    const receiver = await startReceiver()
    const first = await startApp(receiver.options, kind)
    const replicas = [first, await startApp({ ...receiver.options, url: first.databaseUrl }, kind)]
    const members = await Promise.all(Array.from({ length: 80 }, (_, index) => replicas[index % 2].member()))
    await expect
      .poll(() => runSql(first.databaseUrl, 'select id from walletgate_outbox where "deliveredAt" is null'))
      .toEqual([])
    expect(
      receiver
        .events()
        .map(({ data }) => data.userId)
        .sort(),
    ).toEqual(members.map(({ user }) => user.id).sort())
  })

  it('are not sent for a transaction that rolled back', async () => {
    const receiver = await startReceiver()
    const app = await startApp(receiver.options, kind)
    await app.auth.admin.migrate()
    await runSql(
      app.databaseUrl,
      kind === SQLITE
        ? "create trigger fault before insert on walletgate_granted_roles begin select raise(abort, 'fault'); end"
        : "alter table walletgate_granted_roles add constraint fault check (role = '')",
    )
    // The user is added, with its audit row, before the role fails.
    await expect(app.auth.admin.addUser(newWallet().address, { roles: ['vip'] })).rejects.toThrow()
    await app.member()
    await expect.poll(() => receiver.events().map(({ type }) => type)).toEqual(['sign_in'])
  })

  it('follow no redirect, back off for a day, outlast audit retention, and can be retried', async () => {
    const receiver = Object.assign(await startReceiver(), { answer: 302 })
    const waits = []
    const options = { webhookEvents: ['sign_in'], auditRetention: '1h', waitUntil: (work) => waits.push(work) }
    const app = await startApp({ ...receiver.options, ...options }, kind)
    const admin = app.visitor(bearer((await app.auth.admin.createAdminKey('CI')).key))
    const list = async (status) => (await admin.get(`/auth/admin/deliveries?status=${status}`)).body.deliveries
    await app.member()
    const startedAt = app.now()
    await expect.poll(() => list('pending')).toMatchObject([{ lastError: 'answered 302' }])
    app.advance(7200)
    await app.auth.createNonce()
    await Promise.all(waits)
    await runSql(app.databaseUrl, 'update walletgate_outbox set tries = 31, "dueAt" = 0')
    await expect
      .poll(async () => Date.parse((await list('pending'))[0].dueAt) - startedAt)
      .toBeGreaterThan(3 * 3_600_000)
    app.advance(3601)
    await expect.poll(() => list('failed')).toMatchObject([{ type: 'sign_in', tries: 33 }])
    expect(String(app.errors)).toBe('Error: Delivery 1 was given up, since its receiver answered 302.')

    receiver.answer = 200
    app.advance(-10_801)
    expect((await admin.post('/auth/admin/deliveries/1/retry')).status).toBe(200)
    await expect.poll(() => list('delivered')).toHaveLength(1)
    expect(receiver.events()).toHaveLength(1)
    expect(new Set(receiver.requests.map(({ headers }) => headers['webhook-id'])).size).toBe(1)
  })
})

import { describe, expect, it } from 'vitest'
import { startApp } from '../../e2e/support/app.ts'
import { runSql, SQLITE, stores } from '../../e2e/support/stores.ts'
import { collect } from '../../e2e/support/visitor.ts'
import { newWallet } from '../../e2e/support/wallet.ts'
import { unwrapStore } from '../engine/core/store/store.ts'

describe.each(stores())('$name', (kind) => {
  const count = async ({ databaseUrl }, table) =>
    Number((await runSql(databaseUrl, `select count(*) as n from walletgate_${table}`))[0].n)

  it('is migrated once by replicas that start together', async () => {
    const url = await kind.create()
    const replicas = Array.from({ length: 6 }, () => unwrapStore(kind.open(url)))
    expect((await Promise.all(replicas.map((store) => store.migrate()))).filter(Boolean)).toHaveLength(1)
    await Promise.all(replicas.map((store) => store.close()))
  })

  it('is refused when it is newer than the code', async () => {
    const { auth, databaseUrl } = await startApp({}, kind)
    await auth.admin.migrate()
    await runSql(databaseUrl, 'insert into walletgate_migrations values (999, 0)')
    const reply = await (await startApp({ url: databaseUrl }, kind)).visitor().post('/auth/nonce')
    expect(reply.body.error).toEqual({
      code: 'STORE_UNAVAILABLE',
      message: expect.stringContaining('newer than this code'),
    })
  })

  it.each(kind === SQLITE ? ['abort', 'rollback'] : ['exception'])(
    'lets one write fail by %s without harm to the rest',
    async (how) => {
      const app = await startApp({}, kind)
      const wallets = Array.from({ length: 9 }, () => newWallet())
      const all = await Promise.all(wallets.map((wallet) => app.visitor().prepare(wallet, { mode: 'bearer' })))
      const { account } = wallets[4]
      await runSql(
        app.databaseUrl,
        kind === SQLITE
          ? `create trigger fault before insert on walletgate_audit when new.account = '${account}' begin select raise(${how}, 'fault'); end`
          : `alter table walletgate_audit add constraint fault check (account <> '${account}')`,
      )
      const codes = await Promise.all(
        all.map((signed) =>
          app.auth.verify(signed).then(
            () => 'OK',
            ({ code }) => code,
          ),
        ),
      )
      expect(codes).toEqual(Array(9).fill('OK').with(4, 'STORE_UNAVAILABLE'))
      const counts = await Promise.all(
        ['users', 'accounts', 'sessions', 'audit', 'attempts'].map((table) => count(app, table)),
      )
      expect(counts).toEqual([8, 8, 8, 8, 1])
      await runSql(
        app.databaseUrl,
        kind === SQLITE ? 'drop trigger fault' : 'alter table walletgate_audit drop constraint fault',
      )
      expect((await app.auth.verify(all[4])).session.account).toBe(account)
    },
  )

  it('pages through long listings, and prunes only what is long dead', async () => {
    const app = await startApp({}, kind)
    const member = await app.member()
    const make = (expiryDurationSeconds) => app.auth.createApiToken(member.token, { name: 'CI', expiryDurationSeconds })
    const [forever, revoked, late] = [await make(null), await make(null), await make(86_400 * 20)]
    await app.auth.revokeSession(member.token, revoked.session.id)
    for (let batch = 0; batch < 11; batch++) {
      await Promise.all(
        Array.from({ length: 50 }, (_, i) =>
          Promise.all([make(60), app.auth.admin.addUser(`0x${String(batch * 50 + i + 1).padStart(40, '0')}`)]),
        ),
      )
    }
    const { admin } = app.auth
    const sizes = async () =>
      Promise.all(
        [admin.listUsers(), admin.listSessions(), admin.exportAudit()].map(
          async (rows) => new Set((await collect(rows)).map(({ id }) => id)).size,
        ),
      )
    expect(await sizes()).toEqual([551, 554, 1105])
    app.advance(86_400 * 38)
    await app.auth.createNonce()
    await expect.poll(sizes).toEqual([551, 2, 1105])
    expect((await collect(admin.listSessions())).map(({ id }) => id)).toEqual([late.session.id, forever.session.id])
  })
})

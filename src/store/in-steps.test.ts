import { describe, expect, it } from 'vitest'
import { startApp } from '../../e2e/support/app.ts'
import { dump, runSql, SQLITE, stores } from '../../e2e/support/stores.ts'
import { collect, link } from '../../e2e/support/visitor.ts'
import { newWallet } from '../../e2e/support/wallet.ts'
import { httpContextOf } from '../http/create-auth.ts'
import { STEP } from './in-steps.ts'

const MANY = 2 * STEP + 100
const NUMBERS = `(with recursive numbers(n) as (select 1 union all select n + 1 from numbers where n < ${MANY}) select n from numbers) numbers`

describe.each(stores())('with much data on $name', (kind) => {
  /** A user whose second wallet has many sessions, each with a login to an app and an audit row. */
  async function start() {
    const app = await startApp({}, kind)
    const [member, second] = [await app.member(), newWallet()]
    await link(member, second)
    const { id } = member.user
    await runSql(
      app.databaseUrl,
      `insert into walletgate_clients (id, name, "redirectUris", "postLogoutUris", "backchannelLogoutUri", "skipsConsent", "createdAt")
         values ('wiki', 'Wiki', '[]', '[]', 'http://127.0.0.1:1/', 0, 0);
       insert into walletgate_sessions (id, "tokenHash", "userId", account, address, "chainId", method, "isUserCreated", "createdAt")
         select 's' || n, 's' || n, '${id}', '${second.account}', '${second.address}', 1, 'key', 0, 0 from ${NUMBERS};
       insert into walletgate_logins (id, "sessionId", "userId", "clientId", "expiresAt")
         select 's' || n, 's' || n, '${id}', 'wiki', ${app.now() + 3_600_000} from ${NUMBERS};
       insert into walletgate_audit (at, event, "userId", account) select 0, 'sign_out', '${id}', '${second.account}' from ${NUMBERS}`,
    )
    const count = async (rows) =>
      Number((await runSql(app.databaseUrl, `select count(*) as n from walletgate_${rows}`))[0].n)

    /** Has the database refuse the change that would leave no row in `rows`, and gives the function that ends this. */
    async function refuseLast(event, table, rows = table) {
      const isLast = `not exists (select 1 from walletgate_${rows})`
      await runSql(
        app.databaseUrl,
        kind === SQLITE
          ? `create trigger fault after ${event} on walletgate_${table} when ${isLast} begin select raise(abort, 'fault'); end`
          : `create function fault() returns trigger language plpgsql as $$ begin if ${isLast} then raise 'fault'; end if; return null; end $$;
             create trigger fault after ${event} on walletgate_${table} execute function fault()`,
      )
      return () => runSql(app.databaseUrl, `drop trigger fault ${kind === SQLITE ? '' : `on walletgate_${table}`}`)
    }
    return { ...app, admin: app.auth.admin, member, second, count, refuseLast }
  }

  it.each([
    ['revoking all sessions', ({ admin }) => admin.revokeSessions({ all: true })],
    ['ending your other sessions', ({ auth, member }) => auth.revokeOtherSessions(member.token)],
    ['a ban', ({ admin, second }) => admin.disableUser(second.address)],
    ['unlinking a wallet', ({ auth, member, second }) => auth.unlinkAccount(member.token, second.address)],
    ['deleting a user', ({ admin, member }) => admin.deleteUser(member.user.id)],
    ['erasing a user', ({ admin, member }) => admin.deleteUser(member.user.id, { erase: true })],
    [
      'removing an app, which the sweep finishes,',
      ({ auth, now }) => {
        const { store } = httpContextOf(auth).engine
        return store
          .findClient('wiki')
          .then((wiki) => (wiki ? store.removeClient('wiki', { at: now(), actor: null }) : store.pruneClients(now())))
      },
    ],
    [
      'the sweep of expired logins',
      ({ auth, now }) => httpContextOf(auth).engine.store.pruneExpired(now() + 3_600_000),
    ],
  ])('%s keeps the steps that it has made when it is cut off, and logs out of each login once', async (_, run) => {
    const app = await start()
    const mend = await app.refuseLast('delete', 'logins')
    await expect(run(app)).rejects.toMatchObject({ code: 'STORE_UNAVAILABLE' })
    expect(await app.count('logins')).toBeLessThanOrEqual(STEP)
    await mend()
    await run(app)
    expect([await app.count('logins'), await app.count("outbox where receiver = 'wiki'")]).toEqual([0, MANY])
  })

  it('revokes every session, and counts them in one audit row', async () => {
    const { admin, count } = await start()
    expect(await admin.revokeSessions({ all: true })).toBe(MANY + 1)
    expect(await count('sessions where "revokedAt" is null')).toBe(0)
    expect(await count(`audit where detail = '${MANY + 1} ended, by the operator'`)).toBe(1)
  })

  it("an erasure of a deleted user that is cut off still finds their other wallet's rows the next time", async () => {
    const { admin, member, second, databaseUrl, count, refuseLast } = await start()
    await admin.deleteUser(member.user.id)
    const mend = await refuseLast('update', 'audit', 'audit where account is not null')
    const erase = () => admin.deleteUser(member.signer.address, { erase: true })
    await expect(erase()).rejects.toMatchObject({ code: 'STORE_UNAVAILABLE' })
    expect(await count('audit where account is not null')).toBeLessThanOrEqual(STEP)
    await mend()
    await erase()
    expect(await dump(databaseUrl)).not.toContain(second.address)
    expect((await collect(admin.exportAudit())).filter(({ detail }) => detail === 'erased')).toHaveLength(1)
  })
})

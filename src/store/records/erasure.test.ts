import { describe, expect, it } from 'vitest'
import { startApp } from '../../../e2e/support/app.ts'
import { dump, runSql, stores } from '../../../e2e/support/stores.ts'
import { collect, link } from '../../../e2e/support/visitor.ts'
import { newWallet } from '../../../e2e/support/wallet.ts'

describe.each(stores())('on $name', (kind) => {
  async function whichAreIn({ databaseUrl }, wallets) {
    const text = (await dump(databaseUrl)).toLowerCase()
    return wallets.map(({ address }) => text.includes(address.slice(2).toLowerCase()))
  }

  it.each(['first wallet', 'second wallet', 'id'])(
    'nothing stays of a deleted user who is erased by %s',
    async (by) => {
      const [first, second] = [newWallet(), newWallet()]
      const app = await startApp({ adminAccounts: [second.address] }, kind)
      const member = await app.member(first)
      await link(member, second)
      await (await app.member(second)).post('/auth/admin/users', { account: newWallet().address })
      await app.visitor().post('/auth/challenge', { address: second.address })
      await runSql(
        app.databaseUrl,
        `insert into walletgate_proofs (id, "checkedAt", message, signature) values ('proof', 0, '${second.address}', '0x');
       update walletgate_sessions set "proofId" = 'proof'`,
      )
      await app.auth.admin.deleteUser(member.user.id)
      const name = { 'first wallet': first.address, 'second wallet': second.address, id: member.user.id }[by]
      await app.auth.admin.deleteUser(name, { erase: true })
      expect(await whichAreIn(app, [first, second])).toEqual([false, false])
    },
  )

  it("erasure spares a wallet's new user, and a deleted user who had given the wallet up", async () => {
    const app = await startApp({}, kind)
    const [erased, reused, former] = [newWallet(), newWallet(), await app.member()]
    await link(former, erased)
    await former.delete(`/auth/accounts/${erased.address}`)
    const member = await app.member(erased)
    await link(member, reused)
    for (const { user } of [former, member]) await app.auth.admin.deleteUser(user.id)
    const next = await app.member(reused)
    await app.auth.admin.deleteUser(erased.address, { erase: true })

    const signed = (await collect(app.auth.admin.exportAudit())).filter(({ message }) => message)
    expect(signed.map(({ userId }) => userId)).toEqual([former.user.id, next.user.id])
    expect(await whichAreIn(app, [erased])).toEqual([false])
    expect((await next.get('/auth/session')).status).toBe(200)
  })

  it('erasure finds a wallet in the text of a link by its address alone', async () => {
    const app = await startApp({}, kind)
    const [member, second] = [await app.member(), newWallet()]
    await link(member, second)
    await (await app.member(second)).delete(`/auth/accounts/${second.address}`)
    await runSql(
      app.databaseUrl,
      `update walletgate_audit set account = null, message = 'Link to ${second.address.toUpperCase()}' where event = 'account_linked'`,
    )
    await app.auth.admin.deleteUser(second.address, { erase: true })
    expect(await whichAreIn(app, [second, member.signer])).toEqual([false, true])
  })

  it('a webhook that nothing sends keeps its audit row past the retention for two days at most', async () => {
    const waits = []
    const app = await startApp({ auditRetention: '1h', waitUntil: (work) => waits.push(work) }, kind)
    await app.member()
    await runSql(
      app.databaseUrl,
      `insert into walletgate_outbox (receiver, "auditId", payload, "createdAt", tries, "dueAt")
       select 'webhook', id, '{}', at, 0, at from walletgate_audit`,
    )
    const kept = []
    for (const hours of [47, 2]) {
      app.advance(hours * 3600)
      await app.auth.createNonce()
      await Promise.all(waits)
      kept.push((await runSql(app.databaseUrl, 'select id from walletgate_audit')).length)
    }
    expect(kept).toEqual([1, 0])
  })
})

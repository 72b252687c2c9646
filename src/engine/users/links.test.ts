import { detectSIWE } from '@metamask/controller-utils'
import { beforeAll, describe, expect, it } from 'vitest'
import { startApp } from '../../../e2e/support/app.ts'
import { startChain } from '../../../e2e/support/chain.ts'
import { stores } from '../../../e2e/support/stores.ts'
import { bearer, collect, link } from '../../../e2e/support/visitor.ts'
import { newWallet } from '../../../e2e/support/wallet.ts'

describe.each(stores())('linking on $name', (kind) => {
  const admin = newWallet()
  let app
  let contract
  beforeAll(async () => {
    const chain = await startChain(1)
    contract = { address: await chain.withCode('0x631626ba7e60e01b5f5260205ff3'), sign: async () => '0x' }
    app = await startApp({ rpc: { 1: chain.url }, adminAccounts: [admin.address] }, kind)
  })
  const signChallenge = async (member, wallet) => {
    const { message } = (await member.post('/auth/accounts/challenge', wallet)).body
    return { message, signature: await wallet.sign(message) }
  }

  it('gives two wallets one user, and admin rights only to the one that has them', async () => {
    const member = await app.member()
    const { message, hex } = (await member.post('/auth/accounts/challenge', admin)).body
    expect([message, detectSIWE({ data: hex }).isSIWEMessage]).toEqual([
      expect.stringContaining(`to the account ${member.session.address}. `),
      true,
    ])
    const { user } = (await member.post('/auth/accounts', { message, signature: await admin.sign(message) })).body
    expect(user.accounts.map(({ account }) => account)).toEqual([member.signer.account, admin.account])
    const asAdmin = await app.member(admin)
    expect(asAdmin.user).toEqual(user)
    expect([(await asAdmin.graphql('{ users { id } }')).code, (await member.graphql('{ users { id } }')).code]).toEqual(
      [undefined, 'ACCESS_DENIED'],
    )
    expect(await app.auth.admin.verifyAudit()).toEqual({ verified: 3, unverifiable: 0, mismatches: [] })
  })

  it('gives one owner to an account that several claim at once', async () => {
    for (let round = 0; round < 5; round++) {
      const [wallet, members] = [newWallet(), [await app.member(), await app.member(), await app.member()]]
      const signed = await Promise.all(members.map((member) => signChallenge(member, wallet)))
      const replies = await Promise.all(members.map((member, i) => member.post('/auth/accounts', signed[i])))
      expect(replies.map(({ code }) => code ?? 'OK').sort()).toEqual(['ACCOUNT_TAKEN', 'ACCOUNT_TAKEN', 'OK'])
      expect((await app.member(wallet)).user.id).toBe(replies.find(({ code }) => !code).body.user.id)
    }
  })

  it("takes a link's signature only from its session, and neither for nor as a sign-in", async () => {
    const [member, wallet] = [await app.member(), newWallet()]
    const signed = await signChallenge(member, wallet)
    const replies = [
      await (await app.member(member.signer)).post('/auth/accounts', signed),
      await app.visitor().post('/auth/verify', { ...signed, secret: member.session.id }),
      await member.post('/auth/accounts', await member.prepare(wallet, { mode: 'bearer' })),
    ]
    expect(replies.map(({ code }) => code)).toEqual(Array(3).fill('NONCE_MISMATCH'))
    expect((await member.post('/auth/accounts', signed)).status).toBe(200)
    expect((await member.post('/auth/accounts', signed)).code).toBe('NONCE_MISMATCH')
  })

  it('is closed to contract accounts, API tokens and old sign-ins', async () => {
    const member = await app.member()
    expect((await link(member, contract)).body.error).toEqual({
      code: 'INVALID_SIGNATURE',
      message: expect.stringContaining('cannot be linked'),
    })
    expect((await link(await app.member(contract), newWallet())).code).toBe('ACCESS_DENIED')
    const second = newWallet()
    await link(member, second)
    const api = app.visitor(bearer((await app.auth.createApiToken(member.token, { name: 'CI' })).token))
    const both = async (client) => [
      (await link(client, newWallet())).code,
      (await client.delete(`/auth/accounts/${second.account}`)).code,
    ]
    expect(await both(api)).toEqual(Array(2).fill('ACCESS_DENIED'))
    app.advance(601)
    expect(await both(member)).toEqual(Array(2).fill('RECENT_SIGN_IN_REQUIRED'))
  })

  it('removes an account by itself or an older one, and ends its sessions', async () => {
    const [oldest, stranger] = [await app.member(), await app.member()]
    const wallets = [newWallet(), newWallet()]
    for (const wallet of wallets) await link(oldest, wallet)
    const [middle, newest] = [await app.member(wallets[0]), await app.member(wallets[1])]
    const api = await app.auth.createApiToken(middle.token, { name: 'CI' })
    const unlink = async (by, { signer }) =>
      (await by.delete(`/auth/accounts/${encodeURIComponent(signer.account)}`)).code

    expect([await unlink(newest, middle), await unlink(middle, oldest), await unlink(stranger, middle)]).toEqual([
      'ACCESS_DENIED',
      'ACCESS_DENIED',
      'NOT_FOUND',
    ])
    expect([await unlink(oldest, middle), await unlink(newest, newest), await unlink(oldest, oldest)]).toEqual([
      undefined,
      undefined,
      'LAST_ACCOUNT',
    ])
    expect(await Promise.all([middle, api, newest].map(({ token }) => app.auth.getSession(token)))).toEqual([
      null,
      null,
      null,
    ])
    expect((await app.member(middle.signer)).user.id).not.toBe(oldest.user.id)
  })

  it('leaves a user one account, and an unlinked one no session, in a race', async () => {
    const [first, wallet] = [await app.member(), newWallet()]
    await link(first, wallet)
    const second = await app.member(wallet)
    const pending = await Promise.all(
      [first, second].flatMap(({ signer }) => [1, 2, 3].map(() => app.visitor().prepare(signer, { mode: 'bearer' }))),
    )
    await Promise.allSettled([
      ...pending.map((signed) => app.auth.verify(signed)),
      ...[first, second].map(({ token, session }) => app.auth.unlinkAccount(token, session.account)),
    ])
    const { accounts } = (await collect(app.auth.admin.listUsers())).find(({ id }) => id === first.user.id)
    const live = await collect(app.auth.admin.listSessions({ user: first.user.id, live: true }))
    expect([...new Set(live.map(({ account }) => account))]).toEqual(accounts.map(({ account }) => account))
    expect(accounts).toHaveLength(1)
  })

  it('works through GraphQL', async () => {
    const [member, wallet] = [await app.member(), newWallet()]
    const { message } = (
      await member.graphql(`mutation { createLinkChallenge(address: "${wallet.address}") { message } }`)
    ).body.data.createLinkChallenge
    const both = `mutation($message: String!, $signature: String!) {
      linkAccount(message: $message, signature: $signature) { accounts { address } }
      unlinkAccount(account: "${wallet.address}") { accounts { address } }
    }`
    const { data } = (await member.graphql(both, { message, signature: await wallet.sign(message) })).body
    expect(Object.values(data).map(({ accounts }) => accounts.length)).toEqual([2, 1])
  })
})

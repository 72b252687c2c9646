import { describe, expect, it } from 'vitest'
import { startApp } from '../../../e2e/support/app.ts'
import { startChain } from '../../../e2e/support/chain.ts'
import { deploySafes } from '../../../e2e/support/safe.ts'
import { stores } from '../../../e2e/support/stores.ts'
import { approveHandoff, bearer, collect, handOff, link } from '../../../e2e/support/visitor.ts'
import { newWallet } from '../../../e2e/support/wallet.ts'

const FIREFOX = { 'user-agent': 'Mozilla/5.0 (Windows NT 10.0; rv:128.0) Gecko/20100101 Firefox/128.0' }
const wrongFor = (code, by = 1) => String((Number(code) + by) % 1e6).padStart(6, '0')

async function begin(app, input = {}) {
  const asker = app.visitor(FIREFOX)
  const { id, secret } = (await asker.post('/auth/handoffs', input)).body
  return { asker, id, finish: (code, by = asker) => by.post(`/auth/handoffs/${id}/finish`, { code, secret }) }
}

describe.each(stores())('a hand-off on $name', (kind) => {
  const twoReplicas = async (options = {}) => {
    const first = await startApp(options, kind)
    return [first, await startApp({ ...options, url: first.databaseUrl }, kind)]
  }

  it.each(['cookie', 'bearer'])('signs in the browser that asked, once, across replicas, in %s mode', async (mode) => {
    const [[app, other], wallet] = [await twoReplicas(), newWallet()]
    const { asker, id, finish } = await begin(app, { mode })
    const status = async () => (await other.visitor().get(`/auth/handoffs/${id}`)).body
    expect(await status()).toEqual({ status: 'waiting', device: 'Firefox on Windows' })
    const { code } = (await approveHandoff(other.visitor(), id, wallet)).body
    expect(await status()).toEqual({ status: 'approved', device: 'Firefox on Windows' })
    expect(await collect(app.auth.admin.listSessions())).toEqual([])

    const replies = await Promise.all([1, 2, 3].map(() => finish(code)))
    expect(replies.map((reply) => reply.code).sort()).toEqual(['NONCE_MISMATCH', 'NONCE_MISMATCH', undefined])
    const { token } = replies.find(({ status }) => status === 200).body
    expect((await asker.get('/auth/sessions', token && bearer(token))).body.sessions).toMatchObject([
      { account: wallet.account, isHandedOff: true, device: 'Firefox on Windows' },
    ])
    expect(await app.auth.admin.verifyAudit()).toMatchObject({ verified: 1, mismatches: [] })
  })

  it('gives nothing for the link, the code or a cookie alone, and lets no stranger use up the tries', async () => {
    const app = await startApp({}, kind)
    const [{ id, finish }, stranger, phone] = [await begin(app), await begin(app), app.visitor()]
    const { code } = (await approveHandoff(phone, id, newWallet())).body
    for (const other of [phone, stranger.asker, stranger.asker, stranger.asker])
      expect((await finish(code, other)).code).toBe('NONCE_MISMATCH')
    expect((await stranger.finish(code)).code).toBe('INVALID_CODE')
    expect((await approveHandoff(app.visitor(), id, newWallet())).code).toBe('NONCE_MISMATCH')
    expect((await finish(code)).status).toBe(200)
  })

  it('counts parallel guesses on two replicas to three', async () => {
    const replicas = await twoReplicas()
    const { id, finish } = await begin(replicas[0], { mode: 'bearer' })
    const { code } = (await approveHandoff(replicas[0].visitor(), id, newWallet())).body
    const guesses = await Promise.all(
      Array.from({ length: 40 }, (_, i) => finish(wrongFor(code, i + 1), replicas[i % 2].visitor())),
    )
    expect(guesses.filter((guess) => guess.code === 'INVALID_CODE')).toHaveLength(3)
    expect((await finish(code)).code).toBe('NONCE_MISMATCH')
  })
})

it("takes a hand-off's signature at no other route, and no other's at its own", async () => {
  const [app, wallet] = [await startApp(), newWallet()]
  const [{ id }, other, phone] = [await begin(app), await begin(app), await app.member()]
  const { message, secret, nonce } = (await phone.post(`/auth/handoffs/${id}/challenge`, wallet)).body
  const signed = { message, signature: await wallet.sign(message), secret }
  const codes = [
    await phone.post('/auth/verify', signed),
    await phone.post('/auth/verify', { ...signed, secret: `${id} ${secret}` }),
    await phone.post('/auth/accounts', signed),
    await phone.post(`/auth/handoffs/${other.id}/approve`, signed),
    await phone.graphql(`mutation { solveChallenge(nonce: "${nonce}", signature: "${signed.signature}") { token } }`),
    await phone.post(`/auth/handoffs/${id}/approve`, await phone.prepare(wallet, { mode: 'bearer' })),
  ].map(({ code }) => code)
  expect(codes).toEqual(Array(6).fill('NONCE_MISMATCH'))
  expect((await phone.post(`/auth/handoffs/${id}/approve`, signed)).body.code).toMatch(/^\d{6}$/)
})

it('refuses at the wallet whoever could not sign in, and again at the end', async () => {
  const [app, wallet] = [await startApp({ signupEnabled: false }), newWallet()]
  const { id, finish } = await begin(app)
  expect((await approveHandoff(app.visitor(), id, wallet)).code).toBe('SIGNUP_DISABLED')
  await app.auth.admin.addUser(wallet.address)
  const { code } = (await approveHandoff(app.visitor(), id, wallet)).body
  await app.auth.admin.disableUser(wallet.address)
  expect((await finish(code)).code).toBe('USER_DISABLED')
  app.advance(600)
  expect((await finish(code)).code).toBe('NONCE_MISMATCH')
})

it('makes a session that is no admin, and cannot link or create tokens', async () => {
  const wallet = newWallet()
  const client = await handOff((await startApp({ adminAccounts: [wallet.address] })).visitor, wallet)
  const replies = [
    await client.graphql('{ users { id } }'),
    await link(client, newWallet()),
    await client.delete(`/auth/accounts/${wallet.account}`),
    await client.post('/auth/sessions', { name: 'CI' }),
  ]
  expect(replies.map(({ code }) => code)).toEqual(Array(4).fill('ACCESS_DENIED'))
})

it('works for a Safe by the methods, and for a key by GraphQL', async () => {
  const [chain, owner] = [await startChain(1), newWallet()]
  const safe = await (await deploySafes(chain))([owner])
  const { auth, visitor } = await startApp({ rpc: { 1: chain.url } })
  const { id, secret } = await auth.createHandoff()
  const challenge = await auth.createHandoffChallenge(id, safe)
  const signature = await safe.signedBy([owner], safe.deployment).sign(challenge.message)
  const { code } = await auth.approveHandoff(id, { ...challenge, signature })
  expect((await auth.finishHandoff(id, { code, secret })).session.account).toBe(safe.account)

  const mutate = async (name, args, fields = '') => {
    const list = Object.entries(args).map(([key, value]) => `${key}: ${JSON.stringify(value)}`)
    return (await visitor().graphql(`mutation { ${name}(${list}) ${fields} }`)).body.data[name]
  }
  const started = await mutate('createHandoff', { url: '/shop' }, '{ id secret }')
  const asked = await mutate('createHandoffChallenge', { id: started.id, address: owner.address }, '{ message secret }')
  const typed = await mutate('approveHandoff', { id: started.id, ...asked, signature: await owner.sign(asked.message) })
  expect(await mutate('finishHandoff', { ...started, code: typed }, '{ session { account } }')).toEqual({
    session: { account: owner.account },
  })
})

it("leads only to the caller's own origin, names no device in a stranger's words, and can be switched off", async () => {
  const app = await startApp({ origins: ['https://app.example', 'https://wiki.app.example'] })
  const client = app.visitor({ origin: 'https://wiki.app.example', 'user-agent': 'Support says sign this/1.0 now' })
  for (const url of [
    'https://app.example/',
    '//other.example',
    'javascript:1',
    'https://wiki.app.example@other.example',
  ]) {
    expect((await client.post('/auth/handoffs', { url })).code).toBe('BAD_REQUEST')
  }
  const { id, url } = (await client.post('/auth/handoffs')).body
  expect([url, (await app.auth.getHandoff(id)).device]).toEqual([
    `https://wiki.app.example/?walletgate_handoff=${id}`,
    'Unknown device',
  ])
  expect((await (await startApp({ handoffEnabled: false })).visitor().post('/auth/handoffs')).status).toBe(404)
})

it("notes a session's device, and its last use at most hourly", async () => {
  const app = await startApp()
  const signed = await app.visitor().prepare(newWallet(), { mode: 'bearer' })
  const request = { method: 'POST', headers: new Headers(FIREFOX) }
  const { token, session } = await app.auth.verify(signed, { request, clientAddress: '::ffff:192.0.2.1' })
  const listed = async () => (await app.auth.listSessions(token))[0]
  app.advance(3500)
  await listed()
  expect(await listed()).toMatchObject({
    device: 'Firefox on Windows',
    clientAddress: '192.0.2.1',
    lastUsedAt: session.createdAt,
  })
  app.advance(100)
  await expect.poll(async () => (await listed()).lastUsedAt).not.toBe(session.createdAt)
  expect(JSON.stringify(await collect(app.auth.admin.exportAudit()))).not.toMatch(/Firefox|192\.0/)
})

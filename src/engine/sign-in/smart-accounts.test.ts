import { beforeAll, beforeEach, describe, expect, it } from 'vitest'
import { startApp } from '../../../e2e/support/app.ts'
import { httpError, startChain, startRelay } from '../../../e2e/support/chain.ts'
import { deploySafes, newPasskeySafe } from '../../../e2e/support/safe.ts'
import { startServer, walletgate } from '../../../e2e/support/server.ts'
import { runSql, stores } from '../../../e2e/support/stores.ts'
import { collect } from '../../../e2e/support/visitor.ts'
import { messageFor, newWallet } from '../../../e2e/support/wallet.ts'

const chainId = 31_337
let chain
let relay
let newSafe

beforeAll(async () => {
  chain = await startChain(chainId)
  relay = await startRelay(chain.url)
  newSafe = await deploySafes(chain)
})
beforeEach(() => {
  relay.fault = undefined
})

async function twoOfThree({ isDeployed = true } = {}) {
  const owners = [newWallet(), newWallet(), newWallet()]
  const pair = owners.slice(0, 2)
  const safe = await newSafe(owners, 2)
  if (isDeployed) await safe.deploy()
  return { safe, pair, signer: safe.signedBy(pair, isDeployed ? undefined : safe.deployment) }
}
const ethCalls = () => relay.calls.splice(0).filter((method) => method === 'eth_call').length

describe.each(stores())('smart accounts on $name', (kind) => {
  const start = (options = {}) => startApp({ rpc: { [chainId]: relay.url }, ...options }, kind)

  it('sign in at every route: deployed, undeployed and by passkey', async () => {
    const app = await start()
    for (const signer of [
      (await twoOfThree()).signer,
      (await twoOfThree({ isDeployed: false })).signer,
      await newPasskeySafe(chain, newSafe),
    ]) {
      const sessions = [
        (await app.visitor().signIn(signer, { chainId })).body.session,
        (await app.member(signer, { chainId })).session,
        (await app.visitor().solve(signer, { chainId, withSecret: true })).body.data.solveChallenge.session,
      ]
      expect(sessions).toMatchObject(
        Array(3).fill({ method: 'contract', account: `eip155:${chainId}:${signer.address}` }),
      )
      expect((await app.visitor().solve(signer, { chainId })).code).toBe('BINDING_MISSING')
    }
  })

  it('refuse one owner alone, and say when the chain has no endpoint', async () => {
    const [app, { safe, pair, signer }] = [await start(), await twoOfThree()]
    expect((await app.visitor().signIn(safe.signedBy([pair[0]]), { chainId })).code).toBe('INVALID_SIGNATURE')
    expect((await app.visitor().signIn(signer, { chainId: 10 })).code).toBe('RPC_NOT_CONFIGURED')
  })

  it('are another user than the key of the same address, and than the same address on another chain', async () => {
    const wallet = newWallet()
    const chains = [await startChain(10), await startChain(8453)]
    for (const { client } of chains)
      await client.setCode({ address: wallet.address, bytecode: '0x631626ba7e60e01b5f5260205ff3' })
    const app = await start({ rpc: { 10: chains[0].url, 8453: chains[1].client }, adminAccounts: [wallet.address] })
    const contract = { address: wallet.address, sign: async () => '0x' }
    const members = [
      await app.member(wallet),
      await app.member(contract, { chainId: 10 }),
      await app.member(contract, { chainId: 8453 }),
    ]
    expect(new Set(members.map(({ user }) => user.id)).size).toBe(3)
    expect((await members[1].graphql('{ users { id } }')).code).toBe('ACCESS_DENIED')
  })

  it('wait for an approval on chain, for the asking client only', async () => {
    const [app, { safe, pair }] = [await start(), await twoOfThree()]
    const [asker, onlooker] = [app.visitor(), app.visitor()]
    const { message } = (await asker.post('/auth/challenge', { address: safe.address, chainId, expiresIn: 7200 })).body
    const signed = { message, signature: '0x' }
    for (let second = 0; second < 30; second++) {
      expect((await asker.post('/auth/verify', signed)).code).toBe('INVALID_SIGNATURE')
      app.advance(1)
    }
    app.advance(3600)
    await safe.approve(pair, message)
    await onlooker.post('/auth/nonce')
    expect((await onlooker.post('/auth/verify', signed)).code).toBe('NONCE_MISMATCH')
    expect((await asker.post('/auth/verify', signed)).body.session.account).toBe(safe.account)
  })

  it('cannot make one attempt call the chain without bound', async () => {
    const [app, { safe }] = [await start(), await twoOfThree()]
    const signed = await app
      .visitor()
      .prepare({ ...safe, sign: async () => '0x' }, { chainId, mode: 'bearer', expiresIn: 86_400 })
    app.advance(80_000)
    ethCalls()
    const replies = await Promise.all(Array.from({ length: 100 }, () => app.visitor().post('/auth/verify', signed)))
    expect(ethCalls()).toBeLessThan(15)
    expect(replies.find(({ status }) => status === 429).headers.get('retry-after')).toBe('1')
  })

  it('can retry after an outage', async () => {
    const [app, { signer }] = [await start(), await twoOfThree()]
    const client = app.visitor()
    const signed = await client.prepare(signer, { chainId })
    relay.fault = httpError(429)
    expect(await client.post('/auth/verify', signed)).toMatchObject({ status: 503, code: 'CHAIN_UNAVAILABLE' })
    relay.fault = undefined
    expect((await client.post('/auth/verify', signed)).status).toBe(200)
  })

  it('lose a session and its API tokens when its signer is replaced', async () => {
    const [app, { safe, pair, signer }] = [await start(), await twoOfThree()]
    const member = await app.member(signer, { chainId })
    const api = await app.auth.createApiToken(member.token, { name: 'CI', expiryDurationSeconds: null })
    expect(Date.parse(api.session.expiresAt) - Date.parse(api.session.createdAt)).toBe(30 * 86_400_000)
    const burst = () =>
      Promise.all(Array.from({ length: 40 }, (_, i) => app.auth.getSession(i % 2 ? api.token : member.token)))

    ethCalls()
    expect([(await burst()).every(Boolean), ethCalls()]).toEqual([true, 0])
    app.advance(301)
    expect([(await burst()).every(Boolean), ethCalls()]).toEqual([true, 1])

    await safe.send(await safe.replacement(pair, newWallet()))
    app.advance(301)
    expect(await app.auth.getSession(api.token)).toBeNull()
    expect(await collect(app.auth.admin.listSessions({ live: true }))).toEqual([])
    expect((await member.get('/auth/session')).code).toBe('SESSION_EXPIRED')
    expect((await collect(app.auth.admin.exportAudit())).at(-1)).toMatchObject({
      event: 'signature_invalidated',
      account: safe.account,
    })
    // The sign-in was good at the time, and the trail still shows it.
    expect(await app.auth.admin.verifyAudit()).toEqual({ verified: 1, unverifiable: 0, mismatches: [] })
  })

  it('are checked again though their last check had a false block number, or a clock that was ahead', async () => {
    const [app, { safe, pair, signer }] = [await start(), await twoOfThree()]
    const member = await app.member(signer, { chainId })
    await runSql(
      app.databaseUrl,
      'update walletgate_proofs set "blockNumber" = 5000000, "checkedAt" = "checkedAt" - 300000',
    )
    await member.get('/auth/session')
    expect(Number((await runSql(app.databaseUrl, 'select * from walletgate_proofs'))[0].blockNumber)).toBeLessThan(1000)

    await runSql(app.databaseUrl, 'update walletgate_proofs set "checkedAt" = "checkedAt" + 86400000')
    await safe.send(await safe.replacement(pair, newWallet()))
    expect((await member.get('/auth/session')).code).toBe('SESSION_EXPIRED')
  })

  it('keep a session through an hour of outage, and get it back afterwards', async () => {
    const [app, { signer }] = [await start(), await twoOfThree()]
    const [member, leaver] = [await app.member(signer, { chainId }), await app.member(signer, { chainId })]
    relay.fault = httpError(500)
    app.advance(300 + 3580)
    expect((await member.get('/auth/session')).status).toBe(200)
    app.advance(30)
    expect(await member.get('/auth/session')).toMatchObject({ status: 503, code: 'CHAIN_UNAVAILABLE' })
    await expect(app.auth.getSession(member.token)).rejects.toMatchObject({ code: 'CHAIN_UNAVAILABLE' })
    expect((await leaver.delete('/auth/session')).status).toBe(200)

    const unconfigured = await start({ url: app.databaseUrl, rpc: {}, now: app.now })
    await expect(unconfigured.auth.getSession(member.token)).rejects.toMatchObject({ code: 'CHAIN_UNAVAILABLE' })
    relay.fault = undefined
    app.advance(11)
    expect((await member.get('/auth/session')).status).toBe(200)
  })
})

it('are handled by the server, by audit verify and by inspect', async () => {
  const env = { [`RPC_URL_${chainId}`]: `${chain.url}, ${relay.url}` }
  const [server, { signer, safe }] = [await startServer(env), await twoOfThree({ isDeployed: false })]
  expect((await server.visitor().signIn(signer, { chainId })).body.session.account).toBe(safe.account)

  const input = (await server.command('audit', 'export')).stdout
  const verify = async (options) => Object.values(await walletgate(['audit', 'verify', '-'], options)).slice(0, 2)
  expect(await verify({ input, env })).toEqual([0, '1 verified, 0 mismatched, 0 unverifiable.\n'])
  expect(await verify({ input })).toEqual([0, '0 verified, 0 mismatched, 1 unverifiable.\n'])
  expect(await verify({ input: input.replace('the demo', 'the bank'), env })).toEqual([
    1,
    expect.stringContaining('1 mismatched'),
  ])

  const message = messageFor(safe.address, 'abcdefgh12', { chainId })
  const args = ['inspect', '--signature', await signer.sign(message)]
  expect(await walletgate(args, { input: message, env })).toMatchObject({
    status: 0,
    stdout: expect.stringContaining(`by the contract ${safe.account}`),
  })
  expect(await walletgate(args, { input: message })).toMatchObject({
    status: 1,
    stdout: expect.stringContaining('RPC_NOT_CONFIGURED'),
  })
})

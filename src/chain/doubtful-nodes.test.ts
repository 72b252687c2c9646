import { serializeErc8010Signature } from 'viem/utils'
import { describe, expect, it } from 'vitest'
import { startApp } from '../../e2e/support/app.ts'
import { httpError, rpcError, spoilCalls, startChain, startRelay } from '../../e2e/support/chain.ts'
import { deploySafes } from '../../e2e/support/safe.ts'
import { runSql, SQLITE, stores } from '../../e2e/support/stores.ts'
import { deployTokens } from '../../e2e/support/tokens.ts'
import { collect } from '../../e2e/support/visitor.ts'
import { newWallet } from '../../e2e/support/wallet.ts'

const [chain, syncing] = await Promise.all([startChain(1), startChain(1)])
const [newSafe, { pass }] = [await deploySafes(chain), await deployTokens(chain)]
const accessRules = { roles: { member: { token: `eip155:1/erc721:${pass.address}` } } }
const onCall = (fault) => (response, call) => call.method === 'eth_call' && fault(response, call)
let nextId = 0

/** A Safe that holds a pass, and whose first endpoint a test can spoil. */
async function start(others = [], kind = SQLITE) {
  const [owner, relay] = [newWallet(), await startRelay(chain.url)]
  const safe = await newSafe([owner])
  await safe.deploy()
  await chain.mined(pass.write.mint([safe.address, ++nextId]))
  const options = { accessRules, rpc: { 1: [relay.url, ...others] } }
  const app = await startApp(options, kind)
  const restart = () => startApp({ ...options, url: app.databaseUrl, now: app.now }, kind)
  return { app, relay, restart, safe, owner, signer: safe.signedBy([owner]) }
}

describe.each(stores())('on $name', (kind) => {
  it('a syncing node ends no session and denies no role, after a restart too', async () => {
    const { app, relay, restart, signer } = await start([syncing.url], kind)
    const { token } = await app.member(signer)
    relay.fault = httpError(502)
    app.advance(301)
    for (const { auth } of [app, await restart()])
      expect((await auth.getSession(token)).session.roles).toEqual(['member'])
    expect((await app.visitor().signIn(signer)).code).toBe('CHAIN_UNAVAILABLE')
    app.advance(3600)
    await expect((await restart()).auth.getSession(token)).rejects.toMatchObject({ code: 'CHAIN_UNAVAILABLE' })
    relay.fault = undefined
    expect((await app.auth.getSession(token)).session.roles).toEqual(['member'])
    expect(await collect(app.auth.admin.listSessions())).toMatchObject([{ roles: ['member'] }])
  })

  it('a session stands when its re-check cannot be recorded', async () => {
    const { app, signer } = await start([], kind)
    const { token } = await app.member(signer)
    for (const table of ['proofs', 'holdings']) {
      await runSql(
        app.databaseUrl,
        kind === SQLITE
          ? `create trigger ${table} before update on walletgate_${table} begin select raise(abort, 'full'); end`
          : `alter table walletgate_${table} add constraint full_disk check (false) not valid`,
      )
    }
    app.advance(301)
    expect((await app.auth.getSession(token)).session.roles).toEqual(['member'])
    expect(app.errors).toMatchObject([{ code: 'STORE_UNAVAILABLE' }, { code: 'STORE_UNAVAILABLE' }])
  })
})

it('a node that says it is syncing is not believed at the first sign-in either', async () => {
  const { app, relay, signer } = await start()
  relay.fault = (response, { method }) =>
    method === 'eth_syncing' && response.end('{"result":{"currentBlock":"0x1","highestBlock":"0xffff"}}')
  expect((await app.visitor().signIn(signer)).body.error.message).toContain('is still syncing')
})

it('a public node that falls back in time is not believed', async () => {
  const { app, relay, signer } = await start()
  await app.member(signer)
  const answers = { eth_blockNumber: '0x0', web3_clientVersion: 'Geth/v1' }
  relay.fault = (response, { method }) => answers[method] && response.end(JSON.stringify({ result: answers[method] }))
  expect((await app.visitor().signIn(signer)).body.error.message).toContain('is behind, at block 0')
})

it('a development chain that was reset lets people sign in anew', async () => {
  const own = await startChain(1)
  const app = await startApp({ rpc: { 1: own.url } })
  const approver = async () => ({
    address: await own.withCode('0x631626ba7e60e01b5f5260205ff3'),
    sign: async () => '0x',
  })
  await own.client.mine({ blocks: 50 })
  await app.member(await approver())
  await own.client.request({ method: 'anvil_reset', params: [] })
  expect((await app.member(await approver())).session.method).toBe('contract')
})

it.each([
  ['header not found', rpcError(-32_000, 'header not found')],
  [
    'HTTP 400 for a block out of range',
    (response, call) => rpcError(-32_019, 'block is out of range')(response.writeHead(400), call),
  ],
  ['words that no node has used yet', rpcError(-39_001, 'Bloc inconnu')],
  [
    'an execution error that is none',
    (response) =>
      response.end('{"error":{"code":-32015,"message":"VM execution error.","data":"7 could not be found"}}'),
  ],
])('%s, three times in a row as behind a load balancer, is waited out', async (_, fault) => {
  const { app, relay, signer } = await start()
  let faults = 0
  relay.fault = onCall((response, call) => faults++ < 3 && fault(response, call))
  expect((await app.member(signer)).session.roles).toEqual(['member'])
})

it('a node that caps gas below ours is left to choose it, from its first refusal on', async () => {
  const { app, relay, signer } = await start()
  let refusals = 0
  relay.fault = onCall(
    (response, call) =>
      call.params[0].gas > 8_100_000 && ++refusals && rpcError(-32_603, 'gas limit too high')(response, call),
  )
  expect([(await app.member(signer)).session.roles, refusals]).toEqual([['member'], 1])
})

it.each([400, 500])('a revert that comes with HTTP %i is a revert', async (status) => {
  const { app, relay, signer } = await start()
  const { token } = await app.member(signer)
  relay.fault = onCall((response, call) => rpcError(3, 'execution reverted: GS026')(response.writeHead(status), call))
  app.advance(301)
  expect(await app.auth.getSession(token)).toBeNull()
})

it.concurrent.each([
  ['0x to a call', ({ method }) => method === 'eth_call' && { result: '0x' }],
  ['0x to a call and for the code', ({ method }) => /call|Code/.test(method) && { result: '0x' }],
  [
    'that it is out of gas',
    ({ method }) => method === 'eth_call' && { error: { code: -32_000, message: 'out of gas' } },
  ],
  [
    'that it is reverting',
    ({ method }) => method === 'eth_call' && { error: { code: -1, message: 'reverting a reorg' } },
  ],
])("a node that answers %s ends no smart account's session", async (_, spoil) => {
  const [relay, address] = [await startRelay(chain.url), await chain.withCode('0x631626ba7e60e01b5f5260205ff3')]
  const app = await startApp({ rpc: { 1: relay.url } })
  const { token } = await app.member({ address, sign: async () => '0x' })
  relay.fault = spoilCalls(chain.url, spoil)
  app.advance(301)
  expect(await app.auth.getSession(token)).not.toBeNull()
  relay.fault = undefined
  await chain.client.setCode({ address, bytecode: '0x' })
  await chain.client.mine({ blocks: 1 })
  app.advance(301)
  expect(await app.auth.getSession(token)).toBeNull()
})

it('an ERC-20 with no decimals() works once its rule gives them', async () => {
  const [wallet, token] = [newWallet(), `eip155:1/erc20:${pass.address}`]
  await chain.mined(pass.write.mint([wallet.address, ++nextId]))
  const roles = { bare: { token }, enough: { token, decimals: 1, min: '0.1' }, more: { token, decimals: 1 } }
  const app = await startApp({ rpc: { 1: chain.url }, accessRules: { roles } })
  expect((await app.member(wallet)).session.roles).toEqual(['enough'])
  expect(app.errors).toMatchObject([{ message: expect.stringContaining('add "decimals" to its rule') }])
})

it('an ERC-8010 signature is named as unsupported', async () => {
  const [app, wallet] = [await startApp({ rpc: { 1: chain.url } }), newWallet()]
  const authorization = await wallet.viem.signAuthorization({ address: pass.address, chainId: 1, nonce: 0 })
  const sign = async (text) => serializeErc8010Signature({ authorization, signature: await wallet.sign(text) })
  expect((await app.visitor().signIn({ ...wallet, sign })).body.error.message).toMatch(/ERC-8010 .* not supported/)
})

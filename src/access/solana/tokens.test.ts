import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { formatUnits } from 'viem'
import { expect, it } from 'vitest'
import { startApp } from '../../../e2e/support/app.ts'
import { httpError, rpcError, startRelay } from '../../../e2e/support/chain.ts'
import { codeOf } from '../../../e2e/support/docs.ts'
import { tempFolder } from '../../../e2e/support/needs.ts'
import { walletgate } from '../../../e2e/support/server.ts'
import { MAINNET, newSolanaWallet } from '../../../e2e/support/solana.ts'
import { PROGRAMS, startSolana } from '../../../e2e/support/solana-chain.ts'
import { link } from '../../../e2e/support/visitor.ts'
import { newWallet } from '../../../e2e/support/wallet.ts'
import { createNetworks } from '../../chain/networks.ts'
import { readRules } from '../rules.ts'

const solana = await startSolana()
const start = (member, url = solana.url, options = {}) =>
  startApp({
    solanaEnabled: true,
    rpc: { solana: url },
    recheckPeriod: 0,
    accessRules: { roles: { member } },
    ...options,
  })
const statusOf = async (member) => (await member.get('/auth/check/member')).status

it.each(Object.entries(PROGRAMS))("adds up a user's %s accounts, exactly, and follows a sale", async (_, program) => {
  const [mint, first, second] = [await solana.createMint(program, 6), await newSolanaWallet(), await newSolanaWallet()]
  const member = await (await start({ token: `${MAINNET}/token:${mint.address}`, min: '2.5' })).member(newWallet())
  expect(await statusOf(member)).toBe(403)
  for (const wallet of [first, second]) await link(member, wallet)
  await mint.give(first, 1_000_000)
  await mint.give(first, 1_499_999)
  await (await solana.createMint(program, 6)).give(first, 9_000_000)
  expect((await member.get('/auth/check/member')).body.error.message).toContain(
    `at least 2.5 of the Solana token ${mint.address}`,
  )
  const burn = await mint.give(second, 1)
  expect(await statusOf(member)).toBe(200)
  await burn()
  expect(await statusOf(member)).toBe(403)
})

const bytes = (...parts) => Buffer.concat(parts.map((part) => Buffer.from(part.buffer ?? part)))
const YEAR = 365 * 86_400

it.each([
  [
    'a scaled amount',
    { size: 56, start: (authority) => bytes([43, 0], [...authority], Float64Array.of(1.5)) },
    bytes([43, 1], Float64Array.of(0.3), BigInt64Array.of(BigInt(3 * YEAR))),
  ],
  [
    'interest',
    { size: 52, start: (authority) => bytes([33, 0], [...authority], Int16Array.of(500)) },
    bytes([33, 1], Int16Array.of(-1200)),
  ],
])('takes min to mean what the program shows, for a mint with %s', async (_, extension, change) => {
  solana.setTime(YEAR)
  const [mint, wallet] = [await solana.createMint(PROGRAMS['Token-2022'], 6, extension), await newSolanaWallet()]
  await mint.give(wallet, 7_654_321)
  const networks = createNetworks({ solana: solana.url })
  const [{ asset }] = readRules({ roles: { a: { token: `${MAINNET}/token:${mint.address}` } } }, networks).holdings
  for (const years of [2, 4]) {
    solana.setTime(years * YEAR)
    const { units, decimals } = await asset.read(networks, [wallet.address], 0)
    expect([formatUnits(units, decimals), units === 7_654_321n]).toEqual([await mint.show(7_654_321), false])
    await mint.instruct(change)
  }
})

it('reads a wallet that has 1,000 accounts of one token', async () => {
  const [relay, mint, wallet] = [
    await startRelay(solana.url),
    await solana.createMint(PROGRAMS.Token, 0),
    await newSolanaWallet(),
  ]
  const data = Buffer.alloc(165).fill(1, 64, 65).toString('base64')
  const value = Array(1000).fill({ pubkey: wallet.address, account: { data: [data, 'base64'], owner: PROGRAMS.Token } })
  relay.fault = (response, call) =>
    call.method === 'getTokenAccountsByOwner' && reply({ context: { slot: solana.slot }, value })(response, call)
  const app = await start({ token: `${MAINNET}/token:${mint.address}`, min: 1000 }, relay.url)
  expect((await app.member(wallet)).session.roles).toEqual(['member'])
})

it("counts a collection's real items across a user's wallets, past a page of fakes", async () => {
  const [collection, first, second] = await Promise.all([1, 2, 3].map(() => newSolanaWallet()))
  const group = { group_key: 'collection', group_value: collection.address }
  const entry = ({ address: owner }, id, flaw = {}) => ({
    claims: collection.address,
    foundFor: owner,
    item: { id, burnt: false, ownership: { owner }, grouping: [group], ...flaw },
  })
  solana.index = [
    ...Array.from({ length: 1000 }, (_, index) => entry(first, `fake ${index}`, { grouping: [] })),
    entry(first, 'unverified', { grouping: [{ ...group, verified: false }] }),
    entry(first, 'of another', { grouping: [{ ...group, group_value: second.address }] }),
    entry(first, 'burnt', { burnt: true }),
    entry(first, 'sold', { ownership: { owner: collection.address } }),
    entry(first, 'real'),
    entry(first, 'real'),
    entry(second, 'also real'),
  ]
  const member = await (await start({ token: `${MAINNET}/collection:${collection.address}`, min: 2 })).member(first)
  expect((await member.get('/auth/check/member')).body.error.message).toContain('at least 2 of the Solana collection')
  await link(member, second)
  expect(await statusOf(member)).toBe(200)
  solana.index = undefined
  expect(await statusOf(member)).toBe(200)
  solana.index = []
  expect(await statusOf(member)).toBe(403)
})

it.each([
  ['long numbers', 1, { value: 'fraction', other: { value: 'exponent' }, text: '"value": 1234567890123456' }],
  ['more metadata than a reply may hold', 101, { text: 'x'.repeat(166_500) }],
])("counts a collection beside a stranger's items with %s", async (_, count, content) => {
  const [relay, { address: collection }, { address }] = [
    await startRelay(solana.url),
    await newSolanaWallet(),
    await newSolanaWallet(),
  ]
  const grouping = [{ group_key: 'collection', group_value: collection }]
  const items = [
    ...Array(count).fill({ burnt: false, content }),
    { burnt: false, ownership: { owner: address }, grouping },
  ]
  relay.fault = (response, { id, method, params: { limit, page } }) =>
    method === 'searchAssets' &&
    response.end(
      JSON.stringify({ id, result: { limit, items: items.slice((page - 1) * limit, page * limit) } })
        .replace('"fraction"', '1234567890123456.5')
        .replace('"exponent"', '12345678901234567e2'),
    )
  const networks = createNetworks({ solana: relay.url })
  const [{ asset }] = readRules({ roles: { a: { token: `${MAINNET}/collection:${collection}` } } }, networks).holdings
  expect(await asset.read(networks, [address], 0)).toMatchObject({ units: 1n })
})

it('reads a balance of SOL beyond 2^53 lamports to the last digit', async () => {
  const wallet = await newSolanaWallet()
  const member = await (await start({ token: `${MAINNET}/slip44:501`, min: '10000000.000000004' })).member(wallet)
  const statuses = []
  for (const lamports of [3n, 4n]) {
    solana.setLamports(wallet, 10n ** 16n + lamports)
    statuses.push(await statusOf(member))
  }
  expect(statuses).toEqual([403, 200])
})

const reply =
  (result) =>
  (response, { id }) =>
    response.end(JSON.stringify({ id, result }))

it.each([
  ['is down', httpError(503)],
  ['is unhealthy', rpcError(-32_005, 'Node is behind')],
  ['serves another cluster', reply('EtWTRABZaYq6iMfeYKouRu166VU2xqa1wcaWoxPkrZBG')],
  [
    'gives nonsense',
    (response, call) =>
      call.method === 'getBalance' && reply({ context: { slot: 10 ** 9 }, value: null })(response, call),
  ],
])('grants nothing while the endpoint %s', async (_, fault) => {
  const [relay, wallet] = [await startRelay(solana.url), await newSolanaWallet()]
  solana.setLamports(wallet, 10n ** 9n)
  const app = await start({ token: `${MAINNET}/slip44:501` }, relay.url)
  relay.fault = fault
  const member = await app.member(wallet)
  expect([member.session.roles, await statusOf(member), String(app.errors)]).toEqual([
    [],
    503,
    expect.not.stringContaining('secret'),
  ])
  relay.fault = undefined
  expect(await statusOf(member)).toBe(200)
})

it('takes no role away on the word of a node that is behind', async () => {
  const [relay, wallet] = [await startRelay(solana.url), await newSolanaWallet()]
  solana.setLamports(wallet, 10n ** 9n)
  const member = await (await start({ token: `${MAINNET}/slip44:501` }, relay.url)).member(wallet)
  relay.fault = (response, call) =>
    call.method === 'getBalance' && reply({ context: { slot: 5 }, value: 0 })(response, call)
  expect(await statusOf(member)).toBe(200)
})

it("is checked by doctor, with the manual's rule, and reads its endpoint only when Solana is on", async () => {
  const [cwd, mint] = [tempFolder(), await solana.createMint(PROGRAMS.Token, 0)]
  const doctor = async (address, env) => {
    writeFileSync(join(cwd, 'roles.json'), codeOf('docs/solana.md', 'json')[0].replace(/<\w+>/g, address))
    return (
      await walletgate(['doctor'], { cwd, env: { ACCESS_RULES: 'roles.json', RPC_URL_SOLANA: solana.url, ...env } })
    ).stdout
  }
  solana.index = []
  expect(await doctor(mint.address, { AUTH_SOLANA_ENABLED: '1' })).toMatch(/serves solana:5eykt.*No faults/s)
  solana.index = undefined
  expect(await doctor(PROGRAMS.Token, { AUTH_SOLANA_ENABLED: '1' })).toMatch(
    /is not a mint.*does not serve the DAS API/s,
  )
  expect(await doctor(mint.address, { RPC_URL_SOLANA: 'wss://other' })).toMatch(
    /set AUTH_SOLANA_ENABLED.*Found 1 fault/s,
  )
})

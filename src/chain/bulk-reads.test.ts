import { numberToHex } from 'viem'
import { expect, it } from 'vitest'
import { hang, httpError, limitRate, rpcError, spoilCalls, startChain, startRelay } from '../../e2e/support/chain.ts'
import { deployTokens } from '../../e2e/support/tokens.ts'
import { readRules } from '../access/rules.ts'
import { paceCalls } from './multicall.ts'
import { createNetworks } from './networks.ts'

const chain = await startChain(1)
const { pass } = await deployTokens(chain)
await chain.installMulticall()
const owners = Array.from({ length: 2000 }, (_, index) => numberToHex(0xabc0000 + index, { size: 20 }))
await chain.mined(pass.write.mint([owners[3], 1]))

const nft = (address) => ({ token: `eip155:1/erc721:${address}` })
const PACKED = nft(pass.address)
const UNPACKED = { call: `eip155:1:${pass.address}`, function: 'balanceOf(address)', args: ['$address'] }

/** `page` reads every rule for so many owners, and gives what was not zero by its place. */
async function start(rules, others = []) {
  const [relay, state] = [await startRelay(chain.url), { isStopped: false, offset: 0 }]
  const plain = createNetworks({ 1: [relay.url, ...others] }, () => Date.now() + state.offset)
  const { holdings } = readRules({ roles: { ...rules } }, plain)
  const [paced, block] = [paceCalls(plain, () => state.isStopped), await plain.chains.get(1).head()]
  async function page(count) {
    const reads = owners
      .slice(0, count)
      .flatMap((owner) => holdings.map(({ asset }) => asset.read(paced, [owner], block)))
    const amounts = await Promise.all(reads.map((read) => read.then(({ units }) => units).catch(() => 'unknown')))
    return Object.fromEntries([...amounts.entries()].filter(([, units]) => units))
  }
  const signIn = async () => (await holdings[0].asset.read(plain, [owners[3]], await plain.chains.get(1).head())).units
  relay.calls = []
  return { page, relay, signIn, state }
}
const unknown = (count) => ({ ...Array(count).fill('unknown') })
const noBatches = (fault) => (response, body) =>
  Array.isArray(body) ? httpError(403)(response) : fault(response, body)

it.concurrent.each([
  ['25 calls a second', 90, () => limitRate(25)],
  ['25 calls a second, and says so in JSON', 90, () => limitRate(25, rpcError(-32_007, '25/second request limit'))],
  ['2 a second, and no batches', 6, () => noBatches(limitRate(2))],
])('all reads finish, and so do sign-ins meanwhile, at a provider that allows %s', async (_, count, limit) => {
  const { page, relay, signIn } = await start([UNPACKED])
  const [limited, refusal] = [limit(), { heard: () => {} }]
  relay.fault = (response, body) => limited(response, body) && (refusal.heard() ?? true)
  const reading = page(count)
  await new Promise((resolve) => Object.assign(refusal, { heard: resolve }))
  expect([await signIn(), await signIn(), await reading]).toEqual([1n, 1n, { 3: 1n }])
})

it.concurrent.each([
  ['it has been refused for minutes', (state) => Object.assign(state, { offset: state.offset + 61_000 })],
  ['it is stopped', (state) => Object.assign(state, { isStopped: true })],
])('a page gives up when %s', async (_, change) => {
  const { page, relay, state } = await start([UNPACKED])
  relay.fault = (response) => change(state) && httpError(429)(response)
  expect(await page(500)).toEqual(unknown(500))
  expect(relay.requests).toBeLessThan(15)
})

it.concurrent.each([
  ['hangs', hang],
  ['has no quota left', httpError(402)],
])('a page fails after a few requests when the endpoint %s', async (_, fault) => {
  const { page, relay } = await start([PACKED])
  await page(2)
  Object.assign(relay, { requests: 0, fault })
  expect(await page(2000)).toEqual(unknown(2000))
  expect(relay.requests).toBeLessThan(9)
})

const isBad = (call) => JSON.stringify(call).includes(owners[0].slice(2))
const failCall = spoilCalls(
  chain.url,
  (call) => isBad(call) && { error: { code: -32_000, message: 'missing trie node' } },
)
const failRequest = (response, body) => isBad(body) && httpError(500)(response)

it.concurrent.each([
  ['its call', PACKED, failCall],
  ['its call, unpacked', UNPACKED, failCall],
  ['the whole request', PACKED, failRequest],
  ['the whole request, unpacked', UNPACKED, failRequest],
])('an address that always fails %s fails alone, and the endpoint stays first', async (_, rule, fault) => {
  const spare = await startRelay(chain.url)
  const [alone, withSpare] = [await start([rule]), await start([rule], [spare.url])]
  for (const { relay } of [alone, withSpare]) relay.fault = fault
  expect([await alone.page(120), await withSpare.page(120)]).toEqual([{ 0: 'unknown', 3: 1n }, { 3: 1n }])
  spare.requests = 0
  expect([await withSpare.signIn(), spare.requests]).toEqual([1n, 0])
})

it('packs fill across contracts, and one that burns all the gas is then kept apart', async () => {
  const tokens = []
  for (let index = 0; index < 40; index++) tokens.push(await chain.withCode('0x5f5f5260205ff3'))
  const healthy = await start(tokens.map(nft))
  expect([await healthy.page(10), healthy.relay.calls]).toEqual([{}, ['eth_getCode', 'eth_call']])

  const { page, relay } = await start([await chain.withCode('0xfe'), ...tokens].map(nft))
  const burnt = { 0: 'unknown', 41: 'unknown', 82: 'unknown' }
  expect(await page(3)).toEqual(burnt)
  relay.calls = []
  expect([await page(3), relay.calls.length]).toEqual([burnt, 6])
})

import { numberToHex } from 'viem'
import { expect, it } from 'vitest'
import { httpError, startChain, startRelay } from '../../e2e/support/chain.ts'
import { deployTokens } from '../../e2e/support/tokens.ts'
import { readRules } from '../access/rules.ts'
import { packCalls } from './multicall.ts'
import { createNetworks } from './networks.ts'

const [chain, bare] = await Promise.all([startChain(1), startChain(1)])
const { coin, pass } = await deployTokens(chain)
await chain.installMulticall()
const owners = Array.from({ length: 600 }, (_, index) => numberToHex(0x10000 + index, { size: 20 }))
await chain.mined(pass.write.mint([owners[3], 1]))
await chain.mined(coin.write.mint([owners[555], 7]))
await chain.client.setBalance({ address: owners[9], value: 5n })
await chain.client.mine({ blocks: 1 })

const nft = (address) => ({ token: `eip155:1/erc721:${address}` })
// Raw code: it returns the word that `code` leaves on the stack.
const returning = (code) => `0x${code}5f5260205ff3`

/** Reads every rule for every owner, as a page of the role sync does. Gives the amounts above 0 by owner, or an error's code. */
async function start(rules, { url } = chain) {
  const relay = await startRelay(url)
  const plain = createNetworks({ 1: relay.url })
  const { holdings } = readRules({ roles: { ...rules } }, plain)
  const [networks, block] = [packCalls(plain), await plain.chains.get(1).head()]
  relay.calls = []
  relay.requests = 0
  async function read({ asset }, count) {
    const amount = (owner) => asset.read(networks, [owner], block).then(({ units }) => units)
    const amounts = await Promise.all(owners.slice(0, count).map((owner) => amount(owner).catch(({ code }) => code)))
    return Object.fromEntries([...amounts.entries()].filter(([, units]) => units))
  }
  return { relay, page: (count = 600) => Promise.all(holdings.map((holding) => read(holding, count))) }
}
const everyone = (count, value) => ({ ...Array(count).fill(value) })

it('reads 600 owners of three assets in four calls, and looks for Multicall3 once', async () => {
  const { relay, page } = await start([
    nft(pass.address),
    { token: `eip155:1/erc20:${coin.address}` },
    { token: 'eip155:1/slip44:60' },
  ])
  expect(await page()).toEqual([{ 3: 1n }, { 555: 7n }, { 9: 5n }])
  expect(relay.calls).toEqual(['eth_getCode', ...Array(4).fill('eth_call')])
  await page(10)
  expect(relay.calls.slice(5)).toEqual(['eth_call'])
})

it.each([
  ['nothing', '0x'],
  ['another contract', returning('6001')],
])('uses batches where the chain has %s at that address, and asks for decimals once', async (_, bytecode) => {
  await bare.client.setCode({ address: '0xcA11bde05977b3631167028862bE2a173976CA11', bytecode })
  const { relay, page } = await start([{ token: `eip155:1/erc20:${await bare.withCode(returning('6002'))}` }], bare)
  expect(await page(99)).toEqual([everyone(99, 2n)])
  expect([relay.calls.length, relay.requests]).toEqual([101, 3])
})

it('a call rule sees the sender that it sees at sign-in', async () => {
  const isSenderZero = await chain.withCode(returning('3315'))
  const { page } = await start([{ call: `eip155:1:${isSenderZero}`, function: 'f(address)', args: ['$address'] }])
  expect(await page(5)).toEqual([everyone(5, 1n)])
})

it.each([
  ['reverts', '0x33600c5760015f5260205ff35b5f5ffd'],
  ['burns all the gas', '0x33600c5760015f5260205ff35bfe'],
])('a token that %s inside Multicall3 is asked alone, and other tokens stay packed', async (_, code) => {
  const { relay, page } = await start([nft(await chain.withCode(code)), nft(pass.address)])
  for (const _page of [1, 2]) {
    relay.calls = []
    expect(await page(30)).toEqual([everyone(30, 1n), { 3: 1n }])
    expect(relay.calls.length).toBeLessThanOrEqual(35)
  }
})

it('an endpoint that refuses a large call gets smaller ones', async () => {
  const { relay, page } = await start([nft(pass.address)])
  relay.fault = (response, call) => JSON.stringify(call).length > 60_000 && httpError(413)(response)
  expect(await page(200)).toEqual([{ 3: 1n }])
  expect(relay.calls.filter((method) => method === 'eth_call').length).toBeLessThan(6)
})

it('a 429 is an outage for every read, after two requests', async () => {
  const call = { call: `eip155:1:${pass.address}`, function: 'balanceOf(address)', args: ['$address'] }
  for (const rules of [[nft(pass.address), call], [call]]) {
    const { relay, page } = await start(rules)
    await page(2)
    Object.assign(relay, { requests: 0, fault: httpError(429) })
    expect(await page()).toEqual(rules.map(() => everyone(600, 'CHAIN_UNAVAILABLE')))
    expect(relay.requests).toBe(2)
  }
})

import { numberToHex } from 'viem'
import { describe, expect, it } from 'vitest'
import { spoilCalls, startChain, startRelay } from '../../../e2e/support/chain.ts'
import { deployTokens } from '../../../e2e/support/tokens.ts'
import { packCalls } from '../../chain/multicall.ts'
import { createNetworks } from '../../chain/networks.ts'
import { readRules } from '../rules.ts'

const chain = await startChain(1)
const { coin, pass } = await deployTokens(chain)
await chain.installMulticall()
const [holder, other] = [0x10001, 0x10002].map((each) => numberToHex(each, { size: 20 }))
await chain.mined(pass.write.mint([holder, 1]))
await chain.mined(coin.write.mint([holder, 1]))

const callTo = (address) => ({ call: `eip155:1:${address}`, function: 'balanceOf(address)', args: ['$address'] })
const RULES = [
  { token: `eip155:1/erc721:${pass.address}` },
  { token: `eip155:1/erc721:${pass.address}/1` },
  { token: `eip155:1/erc20:${coin.address}` },
  callTo(pass.address),
]
const word = (value) => numberToHex(value, { size: 32 })
const nodeError = (message) => ({ error: { code: -32_000, message } })

async function start(rules, others = []) {
  const clock = { offset: 0 }
  const relay = await startRelay(chain.url)
  const plain = createNetworks({ 1: [relay.url, ...others] }, () => Date.now() + clock.offset)
  const { holdings } = readRules({ roles: { ...rules } }, plain)
  const block = await plain.chains.get(1).head()
  const read = (networks = plain) =>
    Promise.all(holdings.map(({ asset }) => asset.read(networks, [holder, other], block).catch(() => 'unknown')))
  const units = async (networks = plain) => (await read(networks)).map((balance) => balance.units ?? balance)
  function spoil(answer, isSpoilt = ({ method }) => method === 'eth_call') {
    relay.fault = spoilCalls(chain.url, (call) => isSpoilt(call) && answer)
  }
  return { clock, plain, read, relay, spoil, units }
}

describe.each([
  ['alone', (networks) => networks],
  ['in packs', packCalls],
])('read %s', (_, wrap) => {
  it.concurrent.each([
    ['nothing', { result: '0x' }],
    ['half a word', { result: word(0).slice(0, 34) }],
    ["a revert's data as its result", { result: `0x08c379a0${word(32).slice(2)}${word(0).slice(2)}` }],
    ['an error of its own about reverting', nodeError('database is reverting to a snapshot')],
    ['that it ran out of gas', nodeError('out of gas')],
  ])('a node that answers %s gives no amount, and the next endpoint does', async (_, answer) => {
    const [alone, withSpare] = [await start(RULES), await start(RULES, [chain.url])]
    for (const { spoil } of [alone, withSpare]) spoil(answer)
    expect(await alone.units(wrap(alone.plain))).toEqual(RULES.map(() => 'unknown'))
    expect(await withSpare.units(wrap(withSpare.plain))).toEqual(RULES.map(() => 1n))
    alone.relay.fault = undefined
    expect(await alone.units(wrap(alone.plain))).toEqual(RULES.map(() => 1n))
  })

  it("a contract's own revert is zero only for a call rule or an id with no owner", async () => {
    const [reverts, asserts, burns, silent] = [
      await chain.withCode('0x5f5ffd'),
      await chain.withCode('0xfe'),
      await chain.withCode('0x5b5f56'),
      await chain.withCode('0x00'),
    ]
    const cases = [
      [callTo(reverts), 0n],
      [callTo(asserts), 0n],
      [{ token: `eip155:1/erc721:${pass.address}/2` }, 0n],
      [callTo(burns), 'unknown'],
      [callTo(silent), 'unknown'],
      [{ token: `eip155:1/erc721:${silent}/2` }, 'unknown'],
      [{ token: `eip155:1/erc721:${reverts}` }, 'unknown'],
    ]
    const { plain, units } = await start(cases.map(([rule]) => rule))
    expect(await units(wrap(plain))).toEqual(cases.map(([, expected]) => expected))
  })
})

it("a call rule is unknown when one of a user's wallets is", async () => {
  const { spoil, units } = await start([callTo(pass.address)])
  spoil({ result: '0x' }, (call) => JSON.stringify(call).includes(holder.slice(2)))
  expect(await units()).toEqual(['unknown'])
})

it.each([
  ['zero, at the next read', 0, ({ read }) => read()],
  ['wrong, at the next read in bulk', 3, ({ read, plain }) => read(packCalls(plain))],
  ['wrong, after ten minutes', 3, ({ read, clock }) => Object.assign(clock, { offset: 600_000 }) && read()],
])('decimals are asked again when they were %s', async (_, wrong, readAgain) => {
  const rig = await start([RULES[2]])
  rig.spoil({ result: word(wrong) }, (call) => call.params[0]?.data === '0x313ce567')
  expect(await rig.read()).toMatchObject([{ decimals: wrong }])
  rig.relay.fault = undefined
  expect(await readAgain(rig)).toMatchObject([{ decimals: await coin.read.decimals() }])
})

it('one wrong word that there is no Multicall3 does not stop the packing', async () => {
  const { plain, relay, spoil, units } = await start([RULES[0]])
  const packed = packCalls(plain)
  spoil({ result: '0x' }, ({ method }) => method === 'eth_getCode')
  expect(await units(packed)).toEqual([1n])
  Object.assign(relay, { fault: undefined, calls: [] })
  expect([await units(packed), relay.calls]).toEqual([[1n], ['eth_getCode', 'eth_call']])
})

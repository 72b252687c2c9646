import { numberToHex } from 'viem'
import { describe, expect, it } from 'vitest'
import { httpError, spoilCalls, startChain, startRelay } from '../../e2e/support/chain.ts'
import { MAINNET } from '../../e2e/support/solana.ts'
import { startSolana } from '../../e2e/support/solana-chain.ts'
import { readRules } from '../access/rules.ts'
import { createNetworks } from './networks.ts'
import { describeChains } from './status.ts'

const [FAR, DAY] = [5_000_000, 86_400]
const UNAVAILABLE = { code: 'CHAIN_UNAVAILABLE' }

const ETHEREUM = {
  name: 'Ethereum',
  key: 1,
  token: 'eip155:1/slip44:60',
  async start() {
    const { url, client } = await startChain(1)
    return {
      url,
      async mine(time, blocks = 1) {
        await client.mine({ blocks: blocks - 1 })
        await client.setNextBlockTimestamp({ timestamp: BigInt(Math.floor(time / 1000)) })
        await client.mine({ blocks: 1 })
        return Number(await client.getBlockNumber())
      },
    }
  },
  falseHeight: ({ method }) => method === 'eth_blockNumber' && { result: numberToHex(FAR) },
}
const SOLANA = {
  name: 'Solana',
  key: 'solana',
  token: `${MAINNET}/slip44:501`,
  async start() {
    const cluster = await startSolana()
    return {
      url: cluster.url,
      mine(time, slots = 1) {
        cluster.setTime(Math.floor(time / 1000))
        cluster.slot += slots
        return cluster.slot
      },
    }
  },
  falseHeight: ({ method }) => method === 'getBalance' && { result: { context: { slot: FAR }, value: 0 } },
}

describe.each([ETHEREUM, SOLANA])('on $name', (kind) => {
  /** Endpoints that are each a chain of their own, so that a test can let one stand still. */
  async function start(count = 1) {
    const chains = await Promise.all(Array.from({ length: count }, kind.start))
    // anvil is not to be known for a development node, which gets no benefit of the doubt.
    const hide = ({ method }) => method === 'web3_clientVersion' && { result: 'Geth/v1' }
    const relays = await Promise.all(chains.map(({ url }) => startRelay(url)))
    const spoil = (answer = () => {}) => {
      relays[0].fault = spoilCalls(chains[0].url, (call) => hide(call) || answer(call))
    }
    spoil()
    let time = Date.now() + 60_000
    const now = () => time
    const networks = createNetworks({ [kind.key]: relays.map(({ url }) => url) }, now)
    const [{ asset }] = readRules({ roles: { a: { token: kind.token } } }, networks).holdings
    const head = (floor = 0, seenAt = undefined) => asset.ledger.head(networks, floor, seenAt)
    const read = async () => asset.read(networks, [asset.ledger.stranger], await head())
    const advance = (seconds) => {
      time += seconds * 1000
    }
    const mine = (index = 0, blocks = 1) => chains[index].mine(time, blocks)
    const status = async () => (await describeChains(networks))[0]
    return { advance, head, mine, now, read, relays, spoil, status }
  }

  it('one false height is forgotten after 30 seconds and a new block', async () => {
    const { advance, head, mine, read, spoil } = await start()
    await mine()
    spoil(kind.falseHeight)
    await (kind === SOLANA ? read() : head())
    spoil()
    advance(10)
    const block = await mine()
    await expect(read()).rejects.toMatchObject(UNAVAILABLE)
    advance(21)
    expect([await head(), await read()]).toMatchObject([block, { units: 0n }])
  })

  it('a stored height stands until it is 30 seconds old and a later block is lower', async () => {
    const { advance, head, mine, now } = await start()
    await mine()
    const seenAt = now()
    advance(DAY)
    await expect(head(FAR, seenAt)).rejects.toMatchObject(UNAVAILABLE)
    const block = await mine()
    await expect(head(FAR, now() - 20_000)).rejects.toMatchObject(UNAVAILABLE)
    await expect(head(FAR, now() + 1000)).rejects.toMatchObject(UNAVAILABLE)
    await expect(head(FAR)).rejects.toMatchObject(UNAVAILABLE)
    expect([await head(FAR, seenAt), await head(FAR, now() + DAY * 1000), await head()]).toEqual([block, block, block])
  })

  it('hundreds of stored heights share their requests, and those that stand trouble nobody else', async () => {
    const { advance, head, mine, now, read, relays } = await start(2)
    const [block] = [await mine(0), await mine(1)]
    await head()
    advance(1)
    relays[0].requests = 0
    const heads = Array.from({ length: 300 }, (_, index) => head(FAR + index, now() - (index % 2) * 60_000))
    const outcomes = await Promise.all(heads.map((each) => each.catch(({ code }) => code)))
    expect(new Set(outcomes)).toEqual(new Set([UNAVAILABLE.code, block]))
    expect(relays[0].requests).toBeLessThan(8)
    relays[1].requests = 0
    expect([await head(), await read(), relays[1].requests]).toMatchObject([block, { units: 0n }, 0])
  })

  it.each(['from a cold start', 'in mid-run'])('an endpoint that stands still gives way, %s', async (when) => {
    const { advance, head, mine, read, relays, status } = await start(2)
    await Promise.all([mine(0), mine(1)])
    if (when === 'in mid-run') await read()
    advance(DAY)
    const block = await mine(1, 3)
    expect(await head()).toBe(block)
    relays[1].calls = []
    await read()
    expect(relays[1].calls.join()).toMatch(/getBalance/)
    expect(await status()).toMatchObject({
      block,
      ageSeconds: 0,
      problem: expect.stringMatching(/^Endpoint 1 of RPC_URL_\w+ .* 3 blocks behind another.* endpoint 2 is used/),
      endpoints: [{ position: 1, block: block - 3 }, { problem: null }],
    })
  })

  it('a lone endpoint that stands still is used, and reported', async () => {
    const { advance, head, mine, now, status } = await start()
    const [block, at] = [await mine(), new Date(now() - (now() % 1000)).toISOString()]
    advance(DAY)
    expect(await head()).toBe(block)
    expect(await status()).toMatchObject({ at, ageSeconds: DAY, problem: expect.stringMatching(/idle, it is behind/) })
  })

  it.each([
    [503, /Check that it is running/],
    [401, /Check its key/],
    [402, /quota/],
    [429, /limiting our calls/],
  ])('the status says what to do about HTTP %i, and is reused for 30 seconds', async (code, advice) => {
    const { advance, mine, relays, status } = await start()
    await mine()
    relays[0].fault = httpError(code)
    const { problem, block } = await status()
    expect([problem, block]).toEqual([expect.stringMatching(advice), null])
    expect(problem).not.toMatch(/secret|127\.0/)
    relays[0].fault = undefined
    expect((await status()).problem).toBe(problem)
    advance(30)
    expect((await status()).problem).toBeNull()
  })
})

it('a stored height stands while a node serves that block, whatever it calls its latest', async () => {
  const chain = await ETHEREUM.start()
  const [relay, seenAt] = [await startRelay(chain.url), Date.now() - 60_000]
  const block = await chain.mine(Date.now() + 5000, 150)
  const latest = { number: '0x1', timestamp: numberToHex(Math.floor(Date.now() / 1000)) }
  relay.fault = spoilCalls(
    chain.url,
    ({ method, params }) =>
      (method === 'eth_blockNumber' && { result: '0x1' }) || (params[0] === 'latest' && { result: latest }),
  )
  await expect(createNetworks({ 1: relay.url }).chains.get(1).head(block, seenAt)).rejects.toMatchObject(UNAVAILABLE)
})

it('the status names an endpoint whose answers were lately no amounts', async () => {
  const { url, funder } = await startChain(1)
  const networks = createNetworks({ 1: url })
  const [{ asset }] = readRules({ roles: { a: { token: `eip155:1/erc721:${funder.address}` } } }, networks).holdings
  await expect(asset.read(networks, [funder.address], 0)).rejects.toThrow('does not answer balanceOf')
  expect((await describeChains(networks))[0].problem).toMatch(/^Endpoint 1 of RPC_URL_1 .* no amounts/)
})

import { expect, it } from 'vitest'
import { httpError, startChain, startRelay } from '../../e2e/support/chain.ts'
import { createChains } from './chains.ts'

const { url, funder, client } = await startChain(1)
await client.mine({ blocks: 1 })

/** `read` asks for 25 balances at once, and gives how that went and how many requests it took. */
async function start(others = []) {
  const relay = await startRelay(url)
  const chain = createChains({ 1: [relay.url, ...others] }).get(1)
  const block = await chain.head()
  async function read(fault = undefined, times = Infinity) {
    relay.requests = 0
    relay.fault = (response, body) => relay.requests <= times && fault?.(response, body)
    const reads = Array.from({ length: 25 }, () => chain.balance(funder.address, block))
    const outcomes = await Promise.all(reads.map((each) => each.then(() => 'read').catch(({ code }) => code)))
    return [...new Set(outcomes), relay.requests]
  }
  return read
}

const refuseEach = (error) => (response, body) =>
  response.end(JSON.stringify(Array.isArray(body) ? body.map(({ id }) => ({ id, error })) : { id: body.id, error }))

it.each([
  ['502', httpError(502), 3],
  ['429', httpError(429), 2],
  ['dropped connection', (response) => response.destroy(), 4],
  ['a rate limit on each call', refuseEach({ code: -32_005, message: 'limit exceeded' }), 3],
])('one %s costs a few requests, and leaves batches as large as they were', async (_, fault, requests) => {
  const read = await start()
  expect(await read(fault, 1)).toEqual(['read', requests])
  expect(await read()).toEqual(['read', 1])
})

it.each([
  ['429', httpError(429), 2],
  ['502', httpError(502), 3],
  ['a rate limit on each call', refuseEach({ code: 429, message: 'out of compute units' }), 4],
])('an endpoint that keeps answering %s is not asked call by call', async (_, fault, requests) => {
  expect(await (await start())(fault)).toEqual(['CHAIN_UNAVAILABLE', requests])
})

it('a call that the node refuses fails no other in its batch', async () => {
  const chain = createChains({ 1: url }).get(1)
  const block = await chain.head()
  const reads = await Promise.allSettled(['no address', funder.address].map((each) => chain.balance(each, block)))
  expect(reads).toMatchObject([{ reason: { code: 'CHAIN_UNAVAILABLE' } }, { value: 10n ** 24n }])
})

it('an endpoint that asks for a long pause gets no request during it, and the next one serves', async () => {
  const pause = (response) => response.writeHead(429, { 'retry-after': '30' }).end()
  const [alone, withSpare] = [await start(), await start([url])]
  expect([await alone(pause), await alone()]).toEqual([
    ['CHAIN_UNAVAILABLE', 1],
    ['CHAIN_UNAVAILABLE', 0],
  ])
  expect([await withSpare(pause), await withSpare()]).toEqual([
    ['read', 1],
    ['read', 0],
  ])
})

import { once } from 'node:events'
import { createServer } from 'node:http'
import { text } from 'node:stream/consumers'
import { createTestClient, defineChain, getContract, http, publicActions, walletActions } from 'viem'
import { vi } from 'vitest'
import { multicall3Bytecode } from '../../node_modules/viem/_esm/constants/contracts.js'
import { foundry, later } from './needs.ts'
import { launch } from './server.ts'
import { newWallet } from './wallet.ts'

/** A real local chain. Its clock and blocks move only with transactions. */
export async function startChain(id = 31_337, port = 0) {
  const anvil = launch(foundry('anvil'), ['--port', String(port), '--chain-id', String(id)])
  const url = `http://${(await anvil.waitFor(/Listening on (\S+)/))[1]}`
  const funder = newWallet()
  const client = createTestClient({
    mode: 'anvil',
    account: funder.viem,
    chain: defineChain({
      id,
      name: 'Local',
      nativeCurrency: { name: 'Ether', symbol: 'ETH', decimals: 18 },
      rpcUrls: { default: { http: [url] } },
    }),
    transport: http(url),
    pollingInterval: 10,
    cacheTime: 0,
  })
    .extend(publicActions)
    .extend(walletActions)
  await client.setBalance({ address: funder.address, value: 10n ** 24n })

  async function mined(sending) {
    const hash = await sending
    // viem's own wait looks again only at a new block, and none comes here.
    const receipt = await vi.waitFor(() => client.getTransactionReceipt({ hash }), { timeout: 60_000, interval: 10 })
    if (receipt.status !== 'success') throw new Error('The transaction reverted')
    return receipt
  }
  const at = (address, abi) => getContract({ address, abi, client })
  return {
    id,
    url,
    client,
    funder,
    mined,
    at,
    deploy: async ({ abi, bytecode }, args = []) =>
      at((await mined(client.deployContract({ abi, bytecode, args }))).contractAddress, abi),
    /** Puts Multicall3 at the address that it has on public chains. */
    async installMulticall() {
      const { data: bytecode } = await client.call({ data: multicall3Bytecode })
      await client.setCode({ address: '0xcA11bde05977b3631167028862bE2a173976CA11', bytecode })
      await client.mine({ blocks: 1 })
    },
    /** Puts raw code at a new address. */
    async withCode(bytecode) {
      const { address } = newWallet()
      await client.setCode({ address, bytecode })
      await client.mine({ blocks: 1 })
      return address
    },
  }
}

/** Stands in front of a chain to count calls, and to inject a fault when `fault` answers one itself and returns true. */
export async function startRelay(target: string) {
  const relay = {
    url: '',
    calls: [] as string[],
    requests: 0,
    headers: {},
    fault: undefined as ((response, call) => unknown) | undefined,
  }
  const server = createServer(async (request, response) => {
    const body = await text(request)
    const call = JSON.parse(body)
    relay.calls.push(...[call].flat().map(({ method }) => method))
    relay.requests++
    relay.headers = request.headers
    if (relay.fault?.(response, call)) return
    const reply = await fetch(target, { method: 'POST', headers: { 'content-type': 'application/json' }, body })
    response.setHeader('content-type', 'application/json').end(await reply.text())
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  later(() => server.close().closeAllConnections())
  relay.url = `http://127.0.0.1:${server.address().port}/v2/secret-api-key`
  return relay
}

export const httpError = (status: number) => (response) =>
  response.writeHead(status).end('secret-api-key is over its quota')
export const rpcError =
  (code: number, message: string) =>
  (response, { id }) =>
    response.end(JSON.stringify({ jsonrpc: '2.0', id, error: { code, message } }))
export const hang = () => true

/** Answers each call that `spoil` has an answer for, alone or in a batch, and passes the others on to `target`. */
export const spoilCalls = (target: string, spoil) => (response, body) => {
  const headers = { 'content-type': 'application/json' }
  async function answer(call) {
    const spoilt = spoil(call)
    if (spoilt) return { jsonrpc: '2.0', id: call.id, ...spoilt }
    return (await fetch(target, { method: 'POST', headers, body: JSON.stringify(call) })).json()
  }
  return Promise.all([body].flat().map(answer)).then(
    (replies) => response.end(JSON.stringify(Array.isArray(body) ? replies : replies[0])),
    () => response.destroy(),
  )
}

/** A provider that takes so many calls in any second, and refuses whole a request that would pass that. */
export function limitRate(perSecond: number, refuse = httpError(429)) {
  let times: number[] = []
  return (response, body) => {
    const calls = [body].flat()
    times = times.filter((time) => time > Date.now() - 1000)
    if (times.length + calls.length > perSecond) return refuse(response, body)
    times.push(...calls.map(() => Date.now()))
  }
}

import { EIP7702StatelessDeleGator as delegateAbi } from '@metamask/delegation-abis'
import { EIP7702StatelessDeleGator as delegateCode } from '@metamask/delegation-abis/bytecode'
import { serializeErc6492Signature, size } from 'viem'
import { beforeAll, beforeEach, describe, expect, it } from 'vitest'
import { hang, httpError, rpcError, startChain, startRelay } from '../../e2e/support/chain.ts'
import { deploySafes, newPasskeySafe } from '../../e2e/support/safe.ts'
import { messageFor, newWallet } from '../../e2e/support/wallet.ts'
import { createChains } from '../chain/chains.ts'
import { verifyMessage, verifySignature } from './index.ts'
import { findProof } from './prove.ts'

const owners = [newWallet(), newWallet(), newWallet()]
const pair = owners.slice(0, 2)
let chain
let relay
let newSafe
let safe

beforeAll(async () => {
  chain = await startChain()
  relay = await startRelay(chain.url)
  newSafe = await deploySafes(chain)
  safe = await newSafe(owners, 2)
  await safe.deploy()
})
beforeEach(() => Object.assign(relay, { fault: undefined, calls: [] }) && undefined)

const textFor = ({ address }) => messageFor(address, 'abcdefgh12', { chainId: chain.id })

async function verify(signer, endpoints = relay.url) {
  const message = textFor(signer)
  const options = { message, signature: await signer.sign(message), domain: 'app.example', nonce: 'abcdefgh12' }
  return verifyMessage({ ...options, rpc: { [chain.id]: endpoints } })
}
const outcome = (signer, endpoints?) =>
  verify(signer, endpoints).then(
    ({ method }) => method,
    ({ code }) => code,
  )

describe('a Safe', () => {
  it('signs with two of three owners, and not with one', async () => {
    expect(await verify(safe.signedBy(pair))).toMatchObject({ method: 'contract', account: safe.account })
    expect(await outcome(safe.signedBy([owners[0]]))).toBe('INVALID_SIGNATURE')
    expect(await outcome(safe.signedBy([owners[0], newWallet()]))).toBe('INVALID_SIGNATURE')
  })

  it('is checked again past a stored block that a later, lower one has disproved', async () => {
    const signature = await safe.signedBy(pair).sign('Hello')
    const signed = { text: 'Hello', signature, address: safe.address, chainId: chain.id }
    const check = (knownAt) =>
      findProof(signed, createChains({ [chain.id]: chain.url }), { knownBlock: 5_000_000, knownAt })
    await expect(check(undefined)).rejects.toMatchObject({ code: 'CHAIN_UNAVAILABLE' })
    expect(await check(Date.now() - 3_600_000)).toMatchObject({
      blockNumber: Number(await chain.client.getBlockNumber()),
    })
  })

  it('signs before it is deployed and after, and nothing is deployed for it', async () => {
    const fresh = await newSafe(owners.toReversed(), 2)
    expect(await outcome(fresh.signedBy(pair, fresh.deployment))).toBe('contract')
    expect(await outcome(fresh.signedBy([owners[0]], fresh.deployment))).toBe('INVALID_SIGNATURE')
    expect(await chain.client.getCode(fresh)).toBeUndefined()
    await fresh.deploy()
    expect(await outcome(fresh.signedBy(pair, fresh.deployment))).toBe('contract')
  })

  it('signs with an owner that a pending prepare call adds', async () => {
    const next = newWallet()
    const signer = safe.signedBy([next, owners[1]], await safe.replacement(pair, next))
    expect(await outcome(signer)).toBe('contract')
    expect(await outcome(safe.signedBy([next, owners[1]]))).toBe('INVALID_SIGNATURE')
  })

  it("does not let one Safe's deployment vouch for another address", async () => {
    const own = await newSafe([owners[2]])
    expect(await outcome({ ...own.signedBy([owners[2]], own.deployment), address: newWallet().address })).toBe(
      'INVALID_SIGNATURE',
    )
  })

  it('signs with a passkey, whose signature is several KB', async () => {
    const passkey = await newPasskeySafe(chain, newSafe)
    const signature = await passkey.sign('Hello')
    expect(size(signature)).toBeGreaterThan(4000)
    const signed = { address: passkey.address, signature, rpc: { [chain.id]: chain.client } }
    expect(await verifySignature({ ...signed, message: 'Hello' })).toBe(true)
    expect(await verifySignature({ ...signed, message: 'Hullo' })).toBe(false)
  })

  it('signs on a chain that refuses calls with no recipient, once deployed', async () => {
    relay.fault = (response, call) =>
      call.method === 'eth_call' && !call.params[0].to && rpcError(-32_602, 'toAddressIsNull')(response, call)
    expect(await outcome(safe.signedBy(pair, safe.deployment))).toBe('contract')
  })
})

it('takes the key of an EIP-7702 account as the key account, whatever its delegate', async () => {
  const metamask = await chain.deploy({ abi: delegateAbi, bytecode: delegateCode }, [
    owners[0].address,
    owners[1].address,
  ])
  for (const contractAddress of [metamask.address, await chain.withCode('0x5f5ffd')]) {
    const wallet = newWallet()
    const authorization = await chain.client.signAuthorization({ account: wallet.viem, contractAddress })
    await chain.mined(chain.client.sendTransaction({ to: owners[0].address, authorizationList: [authorization] }))
    expect(await chain.client.getCode(wallet)).toMatch(/^0xef0100/)
    relay.calls = []
    expect(await verify(wallet)).toMatchObject({ method: 'key', account: wallet.account })
    expect(relay.calls).toEqual([])
    expect(await outcome({ ...wallet, sign: newWallet().sign })).toBe('INVALID_SIGNATURE')
  }
})

describe("a stranger's contract", () => {
  const STORE_MAGIC = '0x631626ba7e60e01b5f52'
  const wrapped = (address) => serializeErc6492Signature({ address, data: '0x00', signature: '0x01' })

  it.each([
    ['approves', `${STORE_MAGIC}60205ff3`, 'contract'],
    ['reverts with the magic word', `${STORE_MAGIC}60205ffd`, 'INVALID_SIGNATURE'],
    ['returns only four bytes', `${STORE_MAGIC}60045ff3`, 'INVALID_SIGNATURE'],
    ['echoes its input', '0x365f5f3760205ff3', 'INVALID_SIGNATURE'],
    ['returns nothing', '0x00', 'INVALID_SIGNATURE'],
    ['burns all gas', '0x5b5f56', 'INVALID_SIGNATURE'],
    ['hits an invalid opcode', '0xfe', 'INVALID_SIGNATURE'],
    ['hits an unknown opcode', '0x0c', 'INVALID_SIGNATURE'],
    ['jumps nowhere', '0x600956', 'INVALID_SIGNATURE'],
    ['underflows its stack', '0x01', 'INVALID_SIGNATURE'],
    ['reads past the return data', '0x60205f5f3e', 'INVALID_SIGNATURE'],
    ['returns a megabyte', '0x621000005ff3', 'INVALID_SIGNATURE'],
    ['reverts with a megabyte', '0x621000005ffd', 'INVALID_SIGNATURE'],
    [
      'reverts with the words "rate limit"',
      `0x69${Buffer.from('rate limit').toString('hex')}5f52600a6016fd`,
      'INVALID_SIGNATURE',
    ],
  ])('that %s is judged, and is never an outage', async (_, code, expected) => {
    const address = await chain.withCode(code)
    for (const endpoints of [relay.url, chain.client]) {
      for (const signature of ['0x01', wrapped(address)]) {
        expect(await outcome({ address, sign: () => signature }, endpoints)).toBe(expected)
      }
    }
  })

  it('that asks for an off-chain look-up gets none', async () => {
    const address = await chain.withCode('0x63556f183060e01b5f5260205ffd')
    expect(await outcome({ address, sign: () => '0x01' })).toBe('INVALID_SIGNATURE')
    expect(relay.calls).toEqual(['eth_chainId', 'eth_blockNumber', 'eth_syncing', 'eth_call'])
  })

  it('is not asked about a malformed wrapper', async () => {
    const address = await chain.withCode(`${STORE_MAGIC}60205ff3`)
    expect(await outcome({ address, sign: () => `0x1234${'6492'.repeat(16)}` })).toBe('INVALID_SIGNATURE')
  })
})

describe('an endpoint', () => {
  const onCall = (fault) => (response, call) => call.method === 'eth_call' && fault(response, call)

  it.each([
    ['answers 429', httpError(429), 'HTTP 429'],
    ['answers 500', onCall(httpError(500)), 'HTTP 500'],
    ['hangs', hang, 'timed out'],
    ['stops halfway', (response) => response.write('{"result":') || true, 'timed out'],
    ['drops the connection', (response) => response.destroy(), 'failed to answer'],
    ['redirects', (response) => response.writeHead(307, { location: chain.url }).end(), 'HTTP 307'],
    ['is over its quota', onCall(rpcError(-32_005, 'secret-api-key is limited')), 'JSON-RPC error -32005'],
    ['lacks the block', onCall(rpcError(-32_000, 'header not found')), 'JSON-RPC error -32000'],
    ['answers HTML', (response) => response.end('<h1>secret-api-key</h1>'), 'JSON'],
    ['answers null', onCall((response) => response.end('{"result":null}')), 'malformed'],
    ['answers without end', onCall((response) => response.write(' '.repeat(2e6)) || true), 'too large'],
    [
      'serves another chain',
      (response, { method }) => method === 'eth_chainId' && response.end('{"result":"0x1"}'),
      'serves chain 1',
    ],
  ])('that %s is an outage, and a key needs none', async (_, fault, reason) => {
    relay.fault = fault
    expect(await outcome(owners[0])).toBe('key')
    expect(relay.calls).toEqual([])
    const error = await verify(safe.signedBy(pair)).catch((error) => error)
    expect(error).toMatchObject({ code: 'CHAIN_UNAVAILABLE', message: expect.stringContaining(reason) })
    expect(error.message + error.cause).not.toMatch(/secret-api-key|127\.0\.0\.1/)
    expect(relay.calls.length).toBeLessThanOrEqual(reason.endsWith('-32000') ? 25 : 7)
  })

  it('gives way to the next, and is not asked again at once', async () => {
    relay.fault = httpError(503)
    expect(await outcome(safe.signedBy(pair), [relay.url, chain.url])).toBe('contract')
    expect(relay.calls).toEqual(['eth_chainId'])
  })

  it('is tried again after a passing fault', async () => {
    relay.fault = (response) => relay.calls.length === 4 && httpError(502)(response)
    expect(await outcome(safe.signedBy(pair))).toBe('contract')
  })

  it('may have credentials in its URL', async () => {
    expect(await outcome(safe.signedBy(pair), relay.url.replace('//', '//me:p%40ss@'))).toBe('contract')
    expect(relay.headers.authorization).toBe(`Basic ${btoa('me:p@ss')}`)
  })

  it('may be a provider, which can throw or hang too', async () => {
    const throwing = () => {
      throw new Error('offline')
    }
    for (const request of [throwing, () => new Promise(() => {})]) {
      expect(await outcome(safe.signedBy(pair), { request })).toBe('CHAIN_UNAVAILABLE')
    }
  })
})

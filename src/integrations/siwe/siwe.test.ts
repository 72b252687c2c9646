import { FallbackProvider, JsonRpcProvider } from 'ethers'
import { providers } from 'ethers5'
import * as v3 from 'siwe'
import * as v2 from 'siwe2'
import { beforeAll, describe, expect, it, vi } from 'vitest'
import { httpError, startChain, startRelay } from '../../../e2e/support/chain.ts'
import { vectors } from '../../../e2e/support/needs.ts'
import { deploySafes } from '../../../e2e/support/safe.ts'
import { messageFor, newWallet } from '../../../e2e/support/wallet.ts'
import * as ours from './index.ts'

const wallet = newWallet()
const TIMES = '\nExpiration Time: 2999-01-01T00:00:00+02:00\nNot Before: 2020-01-01T00:00:00Z'
const M = `https://${messageFor(wallet.address, 'abcdefgh12')}${TIMES}\nRequest ID: 7\nResources:\n- a:b`
const FIELDS = { ...new v3.SiweMessage(M) }

// `siwe` prints each signature that it cannot decode.
vi.spyOn(console, 'error').mockImplementation(() => {})
const warn = vi.spyOn(console, 'warn').mockImplementation(() => {})

/** What a program could see of a call: its value or rejection as data. Thrown errors differ in wording. */
async function observe(call, library) {
  const plain = (value) => JSON.parse(JSON.stringify(value, (_, part) => (part instanceof Error ? 'an Error' : part)))
  try {
    return { value: plain(await call(library)) }
  } catch (error) {
    return { thrown: plain(error) }
  }
}

async function expectSame(call, peers = [v2, v3]) {
  const seen = await observe(call, ours)
  for (const peer of peers) expect(seen).toEqual(await observe(call, peer))
  return seen
}

it('has the same error types', () => {
  expect(ours.SiweErrorType).toEqual({ ...v3.SiweErrorType })
  expect(ours.SiweErrorType).toEqual({ ...v2.SiweErrorType })
})

it.each([
  ['text', M],
  ['fields', FIELDS],
  ['fields through JSON', JSON.parse(JSON.stringify(FIELDS))],
  ['a chain id as text', { ...FIELDS, chainId: '10' }],
  ['no statement', { ...FIELDS, statement: undefined }],
  ['empty optional fields', { ...FIELDS, scheme: '', requestId: '', notBefore: '' }],
  ['a lower-case address', { ...FIELDS, address: wallet.address.toLowerCase() }, [v3]],
  ['lower-case text', M.replace(wallet.address, wallet.address.toLowerCase())],
  ['no domain', { ...FIELDS, domain: '' }, [v3]],
  ['version 2', { ...FIELDS, version: '2' }, [v3]],
  ['nonsense', 'nonsense'],
])('constructs from %s as they do', async (_, given, peers = [v2, v3]) => {
  await expectSame(({ SiweMessage }) => {
    const message = new SiweMessage(given)
    return [message, message.prepareMessage(), message.toMessage()]
  }, peers)
})

it.each(['', null])('follows version 3 for the statement %j', async (statement) => {
  await expectSame(({ SiweMessage }) => new SiweMessage({ ...FIELDS, statement }).toMessage(), [v3])
})

it('fills in a nonce and the time', () => {
  const { nonce, issuedAt } = new ours.SiweMessage({ ...FIELDS, nonce: undefined, issuedAt: undefined })
  expect([nonce, ours.generateNonce()]).toEqual(Array(2).fill(expect.stringMatching(/^[a-z\d]{32}$/)))
  expect(issuedAt).toMatch(/^\d{4}-.*Z$/)
  expect({ ...new ours.ParsedMessage(M) }).toEqual(FIELDS)
})

it.each([
  [{}, true],
  [{ scheme: 'https', domain: 'app.example', nonce: 'abcdefgh12', time: '2025-01-01T00:00:00Z' }, true],
  [{ scheme: 'http', domain: 'other.example' }, false],
  [{ domain: 'other.example', nonce: 'other' }, false],
  [{ nonce: 'other', time: '3000-01-01T00:00:00Z' }, false],
  [{ time: '3000-01-01T00:00:00Z' }, false],
  [{ time: '2019-12-31T23:59:59Z' }, false],
  [{ signature: await newWallet().sign(M) }, false],
  [{ signature: 'nonsense' }, false],
  [{ domian: 'app.example' }, false],
])('verifies case %# as they do', async (params, success) => {
  const signature = await wallet.sign(M)
  for (const opts of [undefined, { suppressExceptions: true }]) {
    const { value, thrown } = await expectSame(({ SiweMessage }) =>
      new SiweMessage(M).verify({ signature, ...params }, opts),
    )
    expect((success || opts ? value : thrown).success).toBe(success)
  }
})

it('gives a fallback the last word, as they do', async () => {
  const signature = await newWallet().sign(M)
  const fallbacks = [
    async (_, __, data) => ({ success: true, data }),
    (_, __, ___, byContract) => byContract,
    (_, __, data) => Promise.reject({ success: false, data }),
  ]
  for (const verificationFallback of fallbacks) {
    await expectSame(({ SiweMessage }) => new SiweMessage(M).verify({ signature }, { verificationFallback }))
  }
})

it('validates as version 2 does, and warns once', async () => {
  const signatures = [await wallet.sign(M), await newWallet().sign(M)]
  for (const signature of signatures)
    await expectSame(({ SiweMessage }) => new SiweMessage(M).validate(signature), [v2])
  expect(warn.mock.calls.filter(([text]) => text.startsWith('SiweMessage.validate'))).toHaveLength(1)
})

it.each([
  [{ domain: undefined }, 'DOMAIN_MISMATCH'],
  [{ domain: '' }, 'DOMAIN_MISMATCH'],
  [{ nonce: undefined }, 'NONCE_MISMATCH'],
  [{ nonce: null }, 'NONCE_MISMATCH'],
  [{ time: 'soon' }, 'INVALID_TIME_FORMAT'],
])('refuses %o, where they skip the check', async (params, type) => {
  const signature = await wallet.sign(M)
  const verify = ({ SiweMessage }) => new SiweMessage(M).verify({ signature, ...params })
  expect((await verify(v3)).success).toBe(true)
  await expect(verify(ours)).rejects.toMatchObject({ error: { type: ours.SiweErrorType[type] } })
})

describe('with a provider', () => {
  const owner = newWallet()
  let chain
  let relay
  let safe
  let undeployed
  beforeAll(async () => {
    chain = await startChain(1)
    relay = await startRelay(chain.url)
    const newSafe = await deploySafes(chain)
    safe = await newSafe([owner])
    await safe.deploy()
    undeployed = await newSafe([owner, wallet])
  })
  const ethers6 = (url) => new JsonRpcProvider(url, 1, { staticNetwork: true, batchMaxCount: 1, cacheTimeout: -1 })
  const verify = async ({ SiweMessage }, signer, provider) => {
    const text = messageFor(signer.address, 'abcdefgh12')
    return new SiweMessage(text).verify({ signature: await signer.sign(text) }, { provider, suppressExceptions: true })
  }

  // `siwe` takes only ethers providers: with viem's it fails every contract signature.
  it.each([
    ['ethers 5', (url) => new providers.StaticJsonRpcProvider(url, 1), true],
    ['ethers 6', ethers6, true],
    ['an ethers 6 FallbackProvider', (url) => new FallbackProvider([ethers6(url)], 1), true],
    ['viem', () => chain.client, false],
  ])('from %s, judges Safes', async (_, create, worksInSiwe) => {
    const provider = create(chain.url)
    const all = async (signer) =>
      Promise.all([ours, v2, v3].map(async (library) => (await verify(library, signer, provider)).success))
    expect(await all(safe.signedBy([owner]))).toEqual([true, worksInSiwe, worksInSiwe])
    expect(await all(undeployed.signedBy([owner], undeployed.deployment))).toEqual([true, false, false])
    expect(await all(safe.signedBy([wallet]))).toEqual([false, false, false])
    expect((await verify(ours, safe.signedBy([wallet]), provider)).error.type).toBe(
      ours.SiweErrorType.INVALID_SIGNATURE,
    )
  })

  it('tells an outage from a bad signature', async () => {
    relay.fault = (response, { method }) => method === 'eth_call' && httpError(500)(response)
    for (const provider of [ethers6(relay.url), new providers.StaticJsonRpcProvider(relay.url, 1)]) {
      expect((await verify(ours, safe.signedBy([owner]), provider)).error.type).toBe('CHAIN_UNAVAILABLE')
    }
  })
})

const { isPresent, cases } = vectors()

describe.runIf(isPresent)('the public vectors', () => {
  it.each([...cases('spruceid-siwe/parsing_negative.json'), ...cases('spruceid-siwe/parsing_negative_objects.json')])(
    'judges "%s"',
    (name, given) => {
      const isFilledIn = typeof given === 'object' && /missing (nonce|issuedAt)/.test(name)
      if (isFilledIn) expect(new ours.SiweMessage(given).toMessage()).toMatch(/Nonce: \w+\nIssued At: \d/)
      else expect(() => new ours.SiweMessage(given)).toThrow(/^Line \d+/)
    },
  )

  it.each(
    ['positive', 'negative'].flatMap((kind) =>
      cases(`spruceid-siwe/verification_${kind}.json`).map((entry) => [...entry, kind]),
    ),
  )('verifies "%s"', async (_, { signature, time, domainBinding, matchNonce, ...fields }, kind) => {
    const params = { signature, time, domain: domainBinding ?? fields.domain, nonce: matchNonce ?? fields.nonce }
    const { value } = await observe(({ SiweMessage }) => new SiweMessage(fields).verify(params), ours)
    expect(value?.success ?? false).toBe(kind === 'positive')
  })
})

import fc from 'fast-check'
import { hashMessage, hexToBytes } from 'viem'
import { describe, expect, it } from 'vitest'
import { vectors } from '../../e2e/support/needs.ts'
import { messageFor, newWallet, signatureForms } from '../../e2e/support/wallet.ts'
import { formatMessage } from '../message/index.ts'
import { loadRecover as loadWasm } from './curve.node.ts'
import { loadRecover as loadPortable } from './curve.ts'
import { AuthError, verifyMessage, verifySignature } from './index.ts'

const wallet = newWallet()
const M = messageFor(wallet.address, 'abcdefgh12')

async function verify(options = {}, message = M) {
  return verifyMessage({
    message,
    signature: await wallet.sign(message),
    domain: 'app.example',
    nonce: 'abcdefgh12',
    ...options,
  })
}

describe('verifyMessage', () => {
  it('names the account, checksummed however it was written', async () => {
    const written = wallet.address.toLowerCase()
    expect(await verify({}, M.replace(wallet.address, written))).toMatchObject({
      fields: { address: written },
      address: wallet.address,
      account: wallet.account,
      method: 'key',
    })
  })

  it('takes every form of signature, of either parity', async () => {
    for (let i = 0; i < 12; i++) {
      const message = M.replace('demo', `demo ${i}`)
      for (const signature of Object.values(signatureForms(await wallet.sign(message)))) {
        expect((await verify({ signature }, message)).method).toBe('key')
      }
    }
  })

  it.each([
    [{ domain: undefined }, 'DOMAIN_MISMATCH'],
    [{ domain: '' }, 'DOMAIN_MISMATCH'],
    [{ domain: 'app.example:8443' }, 'DOMAIN_MISMATCH'],
    [{ nonce: undefined }, 'NONCE_MISMATCH'],
    [{ nonce: '' }, 'NONCE_MISMATCH'],
    [{ nonce: 'abcdefgh13' }, 'NONCE_MISMATCH'],
    [{ uri: 'https://app.example/other' }, 'URI_MISMATCH'],
    [{ uri: 'https://app.exam' }, 'URI_MISMATCH'],
    [{ chainId: 10 }, 'CHAIN_MISMATCH'],
    [{ time: 'never' }, 'BAD_REQUEST'],
    [{ signature: 'nonsense' }, 'INVALID_SIGNATURE'],
    [{ signature: '' }, 'INVALID_SIGNATURE'],
    [{ signature: '0x123' }, 'INVALID_SIGNATURE'],
    [{ signature: undefined }, 'INVALID_SIGNATURE'],
    [{ signature: `0x${'00'.repeat(65)}` }, 'INVALID_SIGNATURE'],
    [{ signature: `0x${'ff'.repeat(64)}` }, 'INVALID_SIGNATURE'],
    [{ signature: '0x' }, 'RPC_NOT_CONFIGURED'],
    [{ signature: `0x${'ab'.repeat(32 * 1024)}` }, 'RPC_NOT_CONFIGURED'],
    [{ signature: `0x${'ab'.repeat(32 * 1024 + 1)}` }, 'TOO_LARGE'],
  ])('refuses case %# with its code', async (options, code) => {
    await expect(verify(options)).rejects.toMatchObject({ code })
  })

  it('takes a URI exactly or by its origin', async () => {
    for (const uri of ['https://app.example', 'https://app.example/login'])
      expect((await verify({ uri })).method).toBe('key')
  })

  it('expects https unless it is told otherwise or is on loopback', async () => {
    await expect(verify({}, `http://${M}`)).rejects.toMatchObject({ code: 'SCHEME_MISMATCH' })
    expect((await verify({ scheme: 'http' }, `http://${M}`)).fields.scheme).toBe('http')
    const local = `http://${M.replace('app.example', 'localhost:3000')}`
    expect((await verify({ domain: 'localhost:3000' }, local)).fields.scheme).toBe('http')
  })

  it('holds to the expiry exactly, and gives Not Before 30 seconds', async () => {
    const timed = `${M}\nExpiration Time: 2030-01-02T00:00:00Z\nNot Before: 2030-01-01T00:01:00Z`
    const at = (time) =>
      verify({ time }, timed).then(
        ({ method }) => method,
        ({ code }) => code,
      )
    expect(await at('2030-01-01T00:00:29.999Z')).toBe('NOT_YET_VALID_MESSAGE')
    expect(await at('2030-01-01T00:00:30Z')).toBe('key')
    expect(await at('2030-01-01T23:59:59.999Z')).toBe('key')
    expect(await at('2030-01-02T00:00:00Z')).toBe('EXPIRED_MESSAGE')
  })

  it('refuses chain 0 and the zero address', async () => {
    await expect(verify({}, M.replace('ID: 1', 'ID: 0'))).rejects.toMatchObject({ code: 'UNSUPPORTED_CHAIN' })
    await expect(verify({}, M.replace(wallet.address, `0x${'0'.repeat(40)}`))).rejects.toMatchObject({
      code: 'INVALID_ADDRESS',
    })
  })
})

describe('verifySignature', () => {
  it('counts UTF-8 bytes in the prefix', async () => {
    const message = 'Grüße 🦊'
    const signed = { address: wallet.address, signature: await wallet.sign(message) }
    expect(await verifySignature({ ...signed, message })).toBe(true)
    expect(await verifySignature({ ...signed, message: 'Grüsse 🦊' })).toBe(false)
  })

  it('is false for nonsense, and throws when only a chain could tell', async () => {
    const signed = { address: wallet.address, message: 'a' }
    expect(await verifySignature({ ...signed, signature: 'nonsense' })).toBe(false)
    await expect(verifySignature({ ...signed, signature: '0x1234' })).rejects.toMatchObject({
      code: 'RPC_NOT_CONFIGURED',
    })
  })
})

it('recovers the same key with wasm and without, or fails in both', async () => {
  const recoverers = [await loadWasm(), await loadPortable()]
  expect(recoverers[0].name).toBe('recoverPublicKey')
  const bytes = (length) => fc.uint8Array({ minLength: length, maxLength: length })
  fc.assert(
    fc.property(fc.nat(1), bytes(64), fc.string(), (parity, rs, text) => {
      const [wasm, portable] = recoverers.map((recover) => {
        try {
          return recover(Uint8Array.of(parity, ...rs), hexToBytes(hashMessage(text)))
        } catch {
          return null
        }
      })
      expect(wasm).toEqual(portable)
    }),
    { numRuns: 60 },
  )
})

const { isPresent, cases } = vectors()

describe.runIf(isPresent)('the public vectors', () => {
  const check = async ({ signature, time, domainBinding, matchNonce, ...fields }) =>
    verifyMessage({
      message: formatMessage(fields),
      signature,
      time,
      domain: domainBinding ?? fields.domain,
      nonce: matchNonce ?? fields.nonce,
    })

  it.each(cases('spruceid-siwe/verification_positive.json'))('accepts "%s"', async (_, vector) => {
    expect((await check(vector)).address).toBe(vector.address)
  })

  it.each(cases('spruceid-siwe/verification_negative.json'))('refuses "%s"', async (_, vector) => {
    await expect(check(vector)).rejects.toThrow(AuthError)
  })

  it.each(cases('ercs/erc2098.json'))(
    "accepts ERC-2098's example %s",
    async (_, { privateKey, message, r, yParityAndS }) => {
      const { address } = newWallet(privateKey)
      expect(await verifySignature({ address, message, signature: r + yParityAndS.slice(2) })).toBe(true)
    },
  )
})

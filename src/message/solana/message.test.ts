import { getBase58Decoder } from '@solana/kit'
import { createSignInMessageText, parseSignInMessageText } from '@solana/wallet-standard-util'
import fc from 'fast-check'
import { expect, it } from 'vitest'
import { mutated, thrownBy, validFields } from '../../../e2e/support/arbitraries.ts'
import { MAINNET, newSolanaWallet } from '../../../e2e/support/solana.ts'
import { AuthError } from '../../errors.ts'
import { formatMessage, parseMessage } from './message.ts'

const CLUSTERS = [undefined, 'mainnet', 'localnet', 'solana:devnet', MAINNET, MAINNET.slice(7)]
const solanaFields = fc
  .tuple(validFields, fc.uint8Array({ minLength: 32, maxLength: 32 }), fc.constantFrom(...CLUSTERS))
  .map(([{ scheme: _, ...fields }, key, chainId]) => ({
    ...fields,
    chainId,
    address: getBase58Decoder().decode(key),
    statement: fields.statement || undefined,
    requestId: fields.requestId || undefined,
  }))

it("writes the Wallet Standard's text, and each reads the other's", () => {
  fc.assert(
    fc.property(solanaFields, (fields) => {
      const text = formatMessage(fields)
      expect(text).toBe(createSignInMessageText(fields))
      expect([parseMessage(text), parseSignInMessageText(text)]).toEqual([fields, fields])
    }),
  )
})

it('reads damaged text exactly as a wallet would, or names the line at fault', () => {
  fc.assert(
    fc.property(mutated(solanaFields.map(formatMessage)), (text) => {
      const error = thrownBy(() => parseMessage(text))
      if (error) return void expect([error instanceof AuthError, error.line > 0]).toEqual([true, true])
      expect([formatMessage(parseMessage(text)), parseMessage(text)]).toEqual([text, parseSignInMessageText(text)])
    }),
  )
})

const wallet = await newSolanaWallet()
const TEXT = wallet.write('abcdefgh12', undefined, { chainId: 'mainnet' })

it.each([
  ['two blank lines', '\n\n', '\n\n\n', 'statement'],
  ['a scheme', 'app.example wants', 'https://app.example wants', 'domain'],
  ['a short address', wallet.address, wallet.address.slice(4), 'address'],
  ['a zero in the address', wallet.address, `0${wallet.address.slice(1)}`, 'address'],
  ["Ethereum's chain id", 'mainnet', '1', 'chainId'],
  ['no nonce', /Nonce.*\n/, '', 'nonce'],
  ['no URI', /URI.*\n/, '', 'statement'],
  ['no time', /\nIssued.*/, '', 'issuedAt'],
  ['an empty request id', /$/, '\nRequest ID: ', 'requestId'],
])('refuses %s', (_, from, to, field) => {
  expect(thrownBy(() => parseMessage(TEXT.replace(from, to)))).toMatchObject({ field })
})

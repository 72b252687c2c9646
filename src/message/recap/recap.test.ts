import fc from 'fast-check'
import { describe, expect, it } from 'vitest'
import { startApp } from '../../../e2e/support/app.ts'
import { mutated, thrownBy } from '../../../e2e/support/arbitraries.ts'
import { vectors } from '../../../e2e/support/needs.ts'
import { messageFor, newWallet } from '../../../e2e/support/wallet.ts'
import { verifyMessage } from '../../verify/index.ts'
import { formatMessage, parseMessage } from '../index.ts'
import { addRecap, decodeRecap, encodeRecap, grantsAbility, readRecap, translateRecap } from './index.ts'

const PHOTOS = 'https://app.example/photos'
const RECAP = {
  att: { [PHOTOS]: { 'crud/read': [{}], 'crud/delete': [], 'crud/update': [{ album: 'Grüße???>' }] } },
  prf: [],
}
const wallet = newWallet()
const FIELDS = addRecap(parseMessage(messageFor(wallet.address, 'abcdefgh12')), RECAP)
const uriOf = (json, encoding = 'base64url') => `urn:recap:${Buffer.from(json).toString(encoding).replaceAll('=', '')}`

it('reads both base64 alphabets', () => {
  const standard = uriOf(JSON.stringify(RECAP), 'base64')
  expect(standard).toMatch(/[+/]/)
  expect([decodeRecap(standard), decodeRecap(encodeRecap(RECAP))]).toEqual([RECAP, RECAP])
})

it("takes WalletConnect's bare namespace for a resource", () => {
  const recap = { att: { eip155: { 'request/personal_sign': [{}] } }, prf: [] }
  expect(readRecap(addRecap({}, recap))).toEqual(recap)
})

it.each([
  '[]',
  '{"att":{}}',
  '{"att":{"a:b":{}}}',
  '{"att":{"not a uri":{"a/b":[]}}}',
  `{"att":{"a:b":{"a/b', 'c":[]}}}`,
  '{"att":{"a:b":{"a/b":[1]}}}',
  '{"att":{"a:b":{"a/b":[]}},"prf":"x"}',
  '{"att":{"a:b":{"a/b":[],"a\\/b":[{}]}}}',
])('refuses %s', (json) => {
  expect(thrownBy(() => decodeRecap(uriOf(json)))).toMatchObject({ code: 'INVALID_RECAP' })
})

it('gives a ReCap that translates, or INVALID_RECAP, whatever it is fed', () => {
  const json = fc.oneof(mutated(fc.constant(JSON.stringify(RECAP))), fc.json(), fc.constant('['.repeat(12_000)))
  fc.assert(
    fc.property(
      fc.oneof(
        json.map((text) => uriOf(text)),
        mutated(fc.constant(encodeRecap(RECAP))),
      ),
      (uri) => {
        const error = thrownBy(() => decodeRecap(uri))
        if (error) expect(error.code).toBe('INVALID_RECAP')
        else expect(readRecap(addRecap({}, decodeRecap(uri))).att).toEqual(decodeRecap(uri).att)
      },
    ),
  )
})

it.each([
  ['is as it should be', (fields) => fields, undefined],
  [
    'is translated in another order',
    (fields) => ({ ...fields, statement: fields.statement.replace("'delete', 'read'", "'read', 'delete'") }),
    undefined,
  ],
  ['is not last', (fields) => ({ ...fields, resources: [...fields.resources, 'a:b'] }), 'INVALID_RECAP'],
  ['comes twice', (fields) => ({ ...fields, resources: [...fields.resources, ...fields.resources] }), 'INVALID_RECAP'],
  ['is not translated', (fields) => ({ ...fields, statement: undefined }), 'INVALID_RECAP'],
  [
    'hides behind capitals',
    (fields) => ({ ...fields, statement: 'Hi', resources: [fields.resources[0].replace('urn', 'URN')] }),
    'INVALID_RECAP',
  ],
  [
    'hides an ability',
    (fields) => ({ ...fields, statement: fields.statement.replace("'delete', ", '') }),
    'INVALID_RECAP',
  ],
  [
    'is followed by more words',
    (fields) => ({ ...fields, statement: `${fields.statement} Not really.` }),
    'INVALID_RECAP',
  ],
  ['is not JSON', (fields) => ({ ...fields, resources: ['urn:recap:abc'] }), 'INVALID_RECAP'],
])('judges a sign-in whose ReCap %s', async (_, change, code) => {
  const edit = (text) => formatMessage(change(addRecap(parseMessage(text), RECAP)))
  expect((await (await startApp()).visitor().signIn(wallet, { edit })).code).toBe(code)
  const message = formatMessage(change(FIELDS))
  const verifying = verifyMessage({
    message,
    signature: await wallet.sign(message),
    domain: 'app.example',
    nonce: 'abcdefgh12',
  })
  expect(
    await verifying.then(
      () => undefined,
      (error) => error.code,
    ),
  ).toBe(code)
})

it('grants only what is named, unrestricted or allowed, and in date', async () => {
  const message = formatMessage({
    ...FIELDS,
    expirationTime: '2999-01-01T00:00:00Z',
    notBefore: '2020-01-01T00:00:00Z',
  })
  const verified = await verifyMessage({
    message,
    signature: await wallet.sign(message),
    domain: 'app.example',
    nonce: 'abcdefgh12',
  })
  const grants = (ability, more = {}) => grantsAbility(verified, { resource: PHOTOS, ability, ...more })
  expect([grants('crud/read'), grants('crud/update', { allows: ({ album }) => album === 'Grüße???>' })]).toEqual([
    true,
    true,
  ])
  expect([
    grants('crud/update'),
    grants('crud/delete', { allows: () => true }),
    grants('constructor'),
    grants('crud/read', { resource: `${PHOTOS}/1` }),
    grants('crud/read', { time: '2999-01-01' }),
    grants('crud/read', { time: '2019-12-31' }),
  ]).toEqual(Array(6).fill(false))
  expect(() => grantsAbility({ fields: FIELDS }, { resource: PHOTOS, ability: 'crud/read' })).toThrow(
    /result of verifyMessage/,
  )
})

const { isPresent, cases, json, text } = vectors()

describe.runIf(isPresent)('the public vectors', () => {
  it.each(cases('spruceid-recap-ts/valid.json'))('reads and writes "%s"', (_, { message, recap }) => {
    const fields = typeof message === 'string' ? parseMessage(message) : message
    expect(readRecap(fields)).toEqual(recap)
    expect(encodeRecap(recap)).toBe(fields.resources.at(-1))
    expect(fields.statement.endsWith(translateRecap(recap))).toBe(true)
  })

  it.each(cases('spruceid-recap-ts/invalid.json'))('finds no ReCap in "%s"', (_, { message }) => {
    if (message.resourtes)
      expect(() => readRecap({ ...message, resources: message.resourtes })).toThrow(/must be the last/)
    else expect(readRecap(message)).toBeUndefined()
  })

  it.each(['spruceid-recap-ts', 'spruceid-siwe-recap'])('writes the serialized capability of %s', (folder) => {
    const recap = json(`${folder}/serialized_cap.json`)
    expect(encodeRecap(recap)).toBe(uriOf(JSON.stringify(recap)))
  })

  it('judges the texts of siwe-recap', () => {
    const read = (name) => readRecap(parseMessage(text(`spruceid-siwe-recap/siwe_with_${name}.txt`).trimEnd()))
    expect(Object.keys(read('caps').att)).toHaveLength(4)
    expect(read('statement').att).toEqual({ 'credential:*': { 'credential/present': [{}] } })
    expect([read('no_caps'), read('statement_no_caps')]).toEqual([undefined, undefined])
    expect(() => read('interleaved_resources')).toThrow(/must be the last/)
  })

  it("reproduces the ERC's examples", () => {
    const { message, uri, statement } = json('ercs/erc5573.json')
    expect([encodeRecap(decodeRecap(uri)), translateRecap(decodeRecap(uri))]).toEqual([uri, statement])
    const fields = parseMessage(message)
    expect(formatMessage(addRecap({ ...fields, statement: undefined, resources: [] }, readRecap(fields)))).toBe(message)
  })
})

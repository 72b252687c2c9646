import { build } from 'esbuild'
import fc from 'fast-check'
import { SiweMessage } from 'siwe'
import { getAddress } from 'viem'
import { describe, expect, it } from 'vitest'
import { mutated, thrownBy, validFields } from '../../e2e/support/arbitraries.ts'
import { vectors } from '../../e2e/support/needs.ts'
import { messageFor } from '../../e2e/support/wallet.ts'
import { AuthError, createNonce, formatMessage, parseMessage } from './index.ts'
import { parseTime } from './time.ts'

const ADDRESS = '0xf39Fd6e51aad88F6F4ce6aB8827279cffFb92266'
const M = messageFor(ADDRESS, 'abcdefgh12')
const refusal = (text) => thrownBy(() => parseMessage(text))

describe('parseMessage', () => {
  it.each([
    ['a wrong checksum', ADDRESS, ADDRESS.replace('f39F', 'F39F'), 'INVALID_ADDRESS', 'address', 2, 1, /checksum/],
    ['one blank line', 'Log in to the demo.\n\n', '', 'UNABLE_TO_PARSE', 'statement', 4, 1, /two blank lines/],
    [
      'a percent sign',
      'Log in to the demo.',
      'Save 10% "now"',
      'UNABLE_TO_PARSE',
      'statement',
      4,
      8,
      /"%" \(U\+0025\)/,
    ],
    ['an umlaut', 'Log in to the demo.', 'Grüße', 'UNABLE_TO_PARSE', 'statement', 4, 3, /"ü" \(U\+00FC\)/],
    ['an escape code', 'Log in', '\x1b[2J', 'UNABLE_TO_PARSE', 'statement', 4, 1, /"\\u\{1b\}"/],
    ['CRLF', /\n/g, '\r\n', 'UNABLE_TO_PARSE', 'message', 1, 61, /CRLF/],
    ['a final newline', /$/, '\n', 'UNABLE_TO_PARSE', 'message', 10, 32, /final newline/],
    ['a byte-order mark', /^/, '\uFEFF', 'UNABLE_TO_PARSE', 'message', 1, 1, /byte-order mark/],
    ['a hex chain id', 'ID: 1', 'ID: 0xa', 'UNABLE_TO_PARSE', 'chainId', 8, 11, /decimal digits/],
    ['a CAIP-2 chain id', 'ID: 1', 'ID: eip155:10', 'UNABLE_TO_PARSE', 'chainId', 8, 11, /decimal digits/],
    ['an unsafe chain id', 'ID: 1', 'ID: 9007199254740992', 'UNABLE_TO_PARSE', 'chainId', 8, 11, /2\^53/],
    ['a nonce with dashes', 'abcdefgh12', 'abcd-efgh', 'INVALID_NONCE', 'nonce', 9, 12, /"-"/],
    ['no nonce line', 'Nonce: abcdefgh12\n', '', 'UNABLE_TO_PARSE', 'nonce', 9, 1, /"Nonce: "/],
    ['a vague expiry', /$/, '\nExpiration Time: soon', 'INVALID_TIME_FORMAT', 'expirationTime', 11, 18, /RFC 3339/],
    ['30 February', '2030-01-01', '2030-02-30', 'INVALID_TIME_FORMAT', 'issuedAt', 10, 12, /real/],
    ['version 2', 'Version: 1', 'Version: 2', 'INVALID_MESSAGE_VERSION', 'version', 7, 10, /must be 1/],
    ['a path in the domain', 'app.example w', 'https://app.example/ w', 'INVALID_DOMAIN', 'domain', 1, 9, /host/],
    ['a bad IPv6 address', 'app.example w', '[1::2::3] w', 'INVALID_DOMAIN', 'domain', 1, 1, /IPv6/],
    ['a port in words', 'example/login', 'example:http', 'INVALID_URI', 'uri', 6, 14, /numeric port/],
    ['a bare percent sign', '/login', '/%zz', 'INVALID_URI', 'uri', 6, 26, /%XX/],
    ['two fragments', '/login', '/#a#b', 'INVALID_URI', 'uri', 6, 26, /one #/],
    ['a relative resource', /$/, '\nResources:\n- /a', 'INVALID_URI', 'resources', 12, 3, /scheme/],
    ['a line of its own', /$/, '\nRole: admin', 'UNABLE_TO_PARSE', 'message', 11, 1, /"Role: admin"/],
  ])('names the place and the rule for %s', (_, from, to, code, field, line, column, rule) => {
    expect(refusal(M.replace(from, to))).toMatchObject({ code, field, line, column, rule: expect.stringMatching(rule) })
  })

  it.each(['localhost:4000', '[::1]:4000', 'shop.xn--p1ai', 'intranet', '[v1.a]', 'a_b:'])(
    'takes the domain %s',
    (domain) => {
      expect(parseMessage(M.replace('app.example w', `${domain} w`)).domain).toBe(domain)
    },
  )

  it('keeps a single-case address as written', () => {
    for (const address of [ADDRESS.toLowerCase(), `0x${ADDRESS.slice(2).toUpperCase()}`]) {
      expect(parseMessage(M.replace(ADDRESS, address)).address).toBe(address)
    }
  })

  it('tells absent from empty', () => {
    expect(parseMessage(M.replace('Log in to the demo.\n', ''))).toMatchObject({
      statement: undefined,
      resources: undefined,
    })
    const empty = `${M.replace('Log in to the demo.', '')}\nRequest ID: \nResources:`
    expect(parseMessage(empty)).toMatchObject({ statement: '', requestId: '', resources: [] })
  })

  it('takes 16 KiB and no more, counted in bytes', () => {
    const ofSize = (size) => M.replace('Log', 'L'.repeat(size - M.length + 3))
    expect(parseMessage(ofSize(16_384)).nonce).toBe('abcdefgh12')
    expect(refusal(ofSize(16_385)).code).toBe('TOO_LARGE')
    expect(refusal('€'.repeat(6000)).code).toBe('TOO_LARGE')
  })

  it('gives fields or an AuthError, whatever it is fed', () => {
    const input = fc.oneof(mutated(validFields.map(formatMessage)), fc.string({ unit: 'binary' }), fc.anything())
    fc.assert(
      fc.property(input, (text) => {
        const error = refusal(text)
        if (error) expect(error).toBeInstanceOf(AuthError)
        else expect(parseMessage(formatMessage(parseMessage(text))).nonce).toBe(parseMessage(text).nonce)
      }),
    )
  })

  it('agrees with siwe, but for the differences that the docs list', () => {
    const written = validFields.map(formatMessage)
    fc.assert(
      fc.property(fc.oneof(written, mutated(written)), (text) => {
        const ours = refusal(text)
        const theirs = thrownBy(() => new SiweMessage(text))
        if (ours)
          return void expect(
            Boolean(theirs) || /2\^53|RFC 3339|byte-order|must have a host/.test(ours.rule),
            ours.message,
          ).toBe(true)
        const fields = parseMessage(text)
        if (theirs) return void expect(fields.address, theirs.message).not.toBe(getAddress(fields.address))
        expect(fields).toEqual({ ...new SiweMessage(text) })
      }),
    )
  })
})

describe('parseTime', () => {
  it('agrees with Date on every real time', () => {
    fc.assert(fc.property(validFields, ({ issuedAt }) => parseTime(issuedAt) === Date.parse(issuedAt)))
  })

  it('knows leap years, leap seconds and lower case', () => {
    expect(parseTime('2000-02-29t00:00:00z')).toBe(Date.UTC(2000, 1, 29))
    expect(parseTime('1990-12-31T15:59:60-08:00')).toBe(Date.UTC(1991, 0, 1))
    for (const time of [
      '2100-02-29T00:00:00Z',
      '2030-01-00T00:00:00Z',
      '2030-01-01T12:00:60Z',
      '2030-01-01T24:00:00Z',
      '2030-01-01T00:00:00',
    ]) {
      expect(parseTime(time), time).toBeNaN()
    }
  })
})

describe('formatMessage', () => {
  it('builds only what parses back to the same fields', () => {
    fc.assert(fc.property(validFields, (fields) => void expect(parseMessage(formatMessage(fields))).toEqual(fields)))
  })

  it('refuses a line break in any field', () => {
    const fields = parseMessage(
      `https://${M}\nExpiration Time: 2031-01-01T00:00:00Z\nNot Before: 2030-01-01T00:00:00Z\nRequest ID: 7\nResources:\n- a:b`,
    )
    for (const [field, value] of Object.entries(fields)) {
      for (const broken of [`${value}\n`, `\n${value}`, `${value}\r`]) {
        const error = thrownBy(() => formatMessage({ ...fields, [field]: field === 'resources' ? [broken] : broken }))
        expect(error).toMatchObject({ name: 'AuthError', field })
      }
    }
  })

  it('writes the address checksummed', () => {
    expect(formatMessage({ ...parseMessage(M), address: ADDRESS.toLowerCase() })).toBe(M)
  })
})

it('makes nonces of 128 bits that the grammar takes', () => {
  const nonces = new Set(Array.from({ length: 100 }, createNonce))
  expect([...nonces].filter((nonce) => /^[\da-f]{32}$/.test(nonce))).toHaveLength(100)
})

it('bundles for a browser with no curve code', async () => {
  const options = { bundle: true, write: false, metafile: true, platform: 'browser', format: 'esm' }
  const { metafile, outputFiles } = await build({ entryPoints: ['src/message/index.ts'], ...options })
  expect(Object.keys(metafile.inputs).filter((path) => /curves|secp|\/ox\//i.test(path))).toEqual([])
  expect(outputFiles[0].text).not.toMatch(/\bBuffer\.from|\bprocess\.env/)
})

const { isPresent, cases } = vectors()

describe.runIf(isPresent)('the public vectors', () => {
  it.each(cases('spruceid-siwe/parsing_positive.json'))('reads and writes "%s"', (_, { message, fields }) => {
    const present = Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== null))
    expect(parseMessage(message)).toEqual(present)
    expect(formatMessage(fields)).toBe(message)
  })

  it.each(cases('spruceid-siwe/parsing_negative.json'))('judges "%s"', (name, message) => {
    if (name === 'address not EIP-55') expect(parseMessage(message).address).toMatch(/^0x[\da-f]+$/)
    else expect(refusal(message)).toBeInstanceOf(AuthError)
  })

  it.each(cases('spruceid-siwe/parsing_negative_objects.json'))('will not build "%s"', (_, fields) => {
    expect(() => formatMessage(fields)).toThrow(AuthError)
  })

  it.each(cases('ercs/erc4361.json'))("reads and writes the ERC's example %s", (_, message) => {
    expect(formatMessage(parseMessage(message))).toBe(message)
  })
})

import fc from 'fast-check'
import { getAddress } from 'viem'

const optional = <T>(arbitrary: fc.Arbitrary<T>) => fc.option(arbitrary, { nil: undefined })
const host = fc.oneof(
  fc.domain(),
  fc.ipV4(),
  fc.ipV6().map((address) => `[${address}]`),
)
const time = fc
  .tuple(
    fc.date({ min: new Date('0001-01-01'), max: new Date('9999-01-01'), noInvalidDate: true }),
    fc.constantFrom('Z', '.5Z', '.123456789Z', '+05:30', '.000-08:00'),
  )
  .map(([date, tail]) => date.toISOString().slice(0, 19) + tail)
const uri = fc.oneof(
  fc.webUrl({ withFragments: true, withQueryParameters: true, authoritySettings: { withIPv6: true, withPort: true } }),
  fc.constantFrom('did:key:z6Mk', 'urn:isbn:0451450523', 'file:///etc/hosts', 'ipfs://bafybei/', 'a:'),
)

export const validFields = fc.record({
  scheme: optional(fc.constantFrom('https', 'http', 'web+app')),
  domain: fc
    .tuple(fc.constantFrom('', 'me@', 'me:p%41ss@'), host, fc.constantFrom('', ':8080'))
    .map((parts) => parts.join('')),
  address: fc.stringMatching(/^0x[0-9a-f]{40}$/).map((address) => getAddress(address)),
  statement: optional(
    fc.oneof(fc.stringMatching(/^[\w .~:/?#@!$&'()*+,;=-]*$/), fc.constant('URI: https://a.example')),
  ),
  uri,
  version: fc.constant('1'),
  chainId: fc.maxSafeNat(),
  nonce: fc.stringMatching(/^[A-Za-z0-9]{8,40}$/),
  issuedAt: time,
  expirationTime: optional(time),
  notBefore: optional(time),
  requestId: optional(fc.stringMatching(/^[\w.~!$&'()*+,;=:@-]*$/)),
  resources: optional(fc.array(uri, { maxLength: 3 })),
})

const splinter = fc.oneof(
  fc.constantFrom('', '\n', '\r', ' ', ':', '/', '%', '#', '@', '[', ']', '\0', '\ud800', '://', '\n\n'),
  fc.string({ maxLength: 3 }),
  fc.string({ unit: 'binary', maxLength: 1 }),
)

/** Text with a few small cuts and insertions. */
export function mutated(texts: fc.Arbitrary<string>) {
  const edits = fc.array(fc.tuple(fc.nat(), fc.nat(3), splinter), { minLength: 1, maxLength: 3 })
  return fc.tuple(texts, edits).map(([original, list]) =>
    list.reduce((text, [position, cut, insert]) => {
      const at = position % (text.length + 1)
      return text.slice(0, at) + insert + text.slice(at + cut)
    }, original),
  )
}

export function thrownBy(work: () => unknown) {
  try {
    work()
  } catch (error) {
    return error
  }
}

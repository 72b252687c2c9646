import { concatBytes, utf8ToBytes } from '@noble/hashes/utils.js'

const MARK = concatBytes(Uint8Array.of(0xff), utf8ToBytes('solana offchain'))

/** What a wallet may have signed: the text itself, and then each envelope that a Ledger puts around it. */
export function* signedForms(text: string, key: Uint8Array): Iterable<Uint8Array> {
  const body = utf8ToBytes(text)
  yield body
  const length = [body.length & 0xff, body.length >> 8]
  const wrap = (...header: number[]): Uint8Array => concatBytes(MARK, Uint8Array.from(header), body)
  const [noDomain, hostDomain] = [new Uint8Array(32), new Uint8Array(32)]
  hostDomain.set(body.subarray(0, Math.min(32, text.indexOf(' '))))

  yield wrap(1, 1, ...key)
  // Early releases of version 1 had a length too.
  yield wrap(1, 1, ...key, ...length)
  for (const format of [0, 1]) {
    for (const domain of [noDomain, hostDomain]) yield wrap(0, ...domain, format, 1, ...key, ...length)
    // From before there were signers in the header.
    yield wrap(0, format, ...length)
  }
}

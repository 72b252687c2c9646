import { ED25519_TORSION_SUBGROUP, ed25519 } from '@noble/curves/ed25519.js'
import { bytesToNumberLE, hexToBytes } from '@noble/curves/utils.js'
import { base58, base64nopad, base64urlnopad } from '@scure/base'
import { createVerifier } from '#ed25519'
import { AuthError } from '../../errors.ts'
import { solanaAccount } from '../../message/solana/account.ts'
import type { Proof, SignedMessage } from '../prove.ts'
import { signedForms } from './envelopes.ts'

// A key is a y coordinate, with the sign of x in its top bit.
const yOf = (key: Uint8Array): bigint => BigInt.asUintN(255, bytesToNumberLE(key))
const SMALL_ORDER = new Set(ED25519_TORSION_SUBGROUP.map((point) => yOf(hexToBytes(point))))
// Length cannot tell the last three apart, so each that fits is tried.
const ENCODINGS: [shape: RegExp, decode: (text: string) => Uint8Array][] = [
  [/^(?:0x)?[\dA-Fa-f]{128}$/, (text) => hexToBytes(text.slice(-128))],
  [/^[1-9A-HJ-NP-Za-km-z]{64,88}$/, base58.decode],
  [/^[\dA-Za-z+/]{85}[AQgw](?:==)?$/, (text) => base64nopad.decode(text.slice(0, 86))],
  [/^(?=.*[_-])[\w-]{85}[AQgw](?:==)?$/, (text) => base64urlnopad.decode(text.slice(0, 86))],
]

/** `address` must have passed `checkAddress`. */
export function proveKey({ text, signature, address }: Omit<SignedMessage, 'chainId'>): Proof {
  const key = base58.decode(address)
  // Anyone can sign for these with no key at all, and the usual verifiers let them.
  if (SMALL_ORDER.has(yOf(key)) || yOf(key) >= ed25519.Point.Fp.ORDER) {
    throw new AuthError('INVALID_SIGNATURE', `${address} is not the address of any key, so it cannot sign in.`)
  }
  const signatures = decodeSignature(signature)
  if (signatures.length === 0)
    throw new AuthError('INVALID_SIGNATURE', 'The signature must be 64 bytes in hex, base58 or base64.')
  if (isSigned(text, key, signatures)) return { address, account: solanaAccount(address), method: 'key' }
  throw new AuthError('INVALID_SIGNATURE', `The signature was not made by the key of ${address}.`)
}

function isSigned(text: string, key: Uint8Array, signatures: Uint8Array[]): boolean {
  try {
    const verify = createVerifier(key)
    for (const form of signedForms(text, key)) if (signatures.some((each) => verify(each, form))) return true
  } catch {
    // Some runtimes throw for a key that is off the curve.
  }
  return false
}

function decodeSignature(signature: unknown): Uint8Array[] {
  if (typeof signature !== 'string') return []
  return ENCODINGS.flatMap(([shape, decode]) => (shape.test(signature) ? [decode(signature)] : [])).filter(
    ({ length }) => length === 64,
  )
}

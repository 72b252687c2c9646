import { hexToBytes } from '@noble/hashes/utils.js'
import { AuthError } from '../errors.ts'

const MAX_SIGNATURE_BYTES = 32 * 1024

/** Refuses an oversize signature before any other work is done for it. */
export function checkSignatureSize(signature: unknown): void {
  if (typeof signature === 'string' && signature.length > 2 + 2 * MAX_SIGNATURE_BYTES) {
    throw new AuthError('TOO_LARGE', 'The signature is larger than 32 KiB.')
  }
}

/** Hardware wallet tools leave out the `0x`. A bare `0x` is a signature too: a Safe's, approved on chain. */
export function decodeSignature(signature: unknown): Uint8Array {
  if (typeof signature !== 'string' || signature === '') throw malformed()
  const digits = signature.startsWith('0x') ? signature.slice(2) : signature
  checkSignatureSize(`0x${digits}`)
  try {
    return hexToBytes(digits)
  } catch {
    throw malformed()
  }
}

function malformed(): AuthError {
  return new AuthError('INVALID_SIGNATURE', 'The signature must be 0x and an even number of hexadecimal digits.')
}

import { bytesToHex } from './hex.ts'

/**
 * 128 random bits as 32 letters and digits.
 *
 * @example
 * const nonce = createNonce()
 */
export function createNonce(): string {
  return bytesToHex(crypto.getRandomValues(new Uint8Array(16))).slice(2)
}

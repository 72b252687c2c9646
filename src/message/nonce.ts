import { bytesToHex } from '@noble/hashes/utils.js'

const NONCE_BYTES = 16
const pool = new Uint8Array(128 * NONCE_BYTES)
let used = pool.length

/**
 * 128 random bits as 32 letters and digits.
 *
 * @example
 * const nonce = createNonce()
 */
export function createNonce(): string {
  // A call for random bytes costs much the same however many it asks for. No byte is handed out twice.
  if (used === pool.length) {
    crypto.getRandomValues(pool)
    used = 0
  }
  used += NONCE_BYTES
  return bytesToHex(pool.subarray(used - NONCE_BYTES, used))
}

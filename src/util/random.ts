import { bytesToHex } from '@noble/hashes/utils.js'

const BYTES = 16
const pool = new Uint8Array(128 * BYTES)
let used = pool.length

/** 128 random bits as 32 hexadecimal digits. */
export function randomHex(): string {
  // A call for random bytes costs much the same however many it asks for. No byte is handed out twice.
  if (used === pool.length) {
    crypto.getRandomValues(pool)
    used = 0
  }
  used += BYTES
  return bytesToHex(pool.subarray(used - BYTES, used))
}

/** 256 random bits. They are hexadecimal, since clients disagree on how to encode a + in a header. */
export function randomSecret(): string {
  return randomHex() + randomHex()
}

/** Six random digits. 128 bits leave the remainder no bias that could be measured. */
export function randomCode(): string {
  return String(BigInt(`0x${randomHex()}`) % 1_000_000n).padStart(6, '0')
}

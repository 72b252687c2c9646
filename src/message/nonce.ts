import { randomHex } from '../util/random.ts'

/**
 * 128 random bits as 32 letters and digits.
 *
 * @example
 * const nonce = createNonce()
 */
export function createNonce(): string {
  return randomHex()
}

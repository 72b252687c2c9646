import { ed25519 } from '@noble/curves/ed25519.js'

/** Gives a check of signatures by one key, which the caller has found to be neither weak nor non-canonical. */
export function createVerifier(key: Uint8Array): (signature: Uint8Array, message: Uint8Array) => boolean {
  return (signature, message) => ed25519.verify(signature, message, key, { zip215: false })
}

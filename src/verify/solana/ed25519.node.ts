// Node's own is some thirty times faster than pure JavaScript.
import { Buffer } from 'node:buffer'
import { createPublicKey, verify } from 'node:crypto'

export function createVerifier(key: Uint8Array): (signature: Uint8Array, message: Uint8Array) => boolean {
  const jwk = { kty: 'OKP', crv: 'Ed25519', x: Buffer.from(key).toString('base64url') }
  const publicKey = createPublicKey({ key: jwk, format: 'jwk' })
  return (signature, message) => verify(null, message, publicKey, signature)
}

import { secp256k1 } from '@noble/curves/secp256k1.js'

/** From the parity, r and s (65 bytes) to the uncompressed public key. Throws if there is none. */
export type Recover = (signature: Uint8Array, hash: Uint8Array) => Uint8Array

/** Pure JavaScript, for runtimes that cannot compile wasm. */
export async function loadRecover(): Promise<Recover> {
  return (signature, hash) =>
    secp256k1.Signature.fromBytes(signature, 'recovered').recoverPublicKey(hash).toBytes(false)
}

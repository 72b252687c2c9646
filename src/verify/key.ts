import { keccak_256 } from '@noble/hashes/sha3.js'
import { loadRecover } from '#curve'
import { bytesToHex, type Hex } from '../message/hex.ts'

const encoder = new TextEncoder()

/** ERC-191 version 0x45, which `personal_sign` uses. The length counts UTF-8 bytes, not characters. */
export function hashPersonalMessage(text: string): Uint8Array {
  const bytes = encoder.encode(text)
  const prefix = encoder.encode(`\x19Ethereum Signed Message:\n${bytes.length}`)
  return keccak_256.create().update(prefix).update(bytes).digest()
}

export function hasKeyLength(signature: Uint8Array): boolean {
  return signature.length === 64 || signature.length === 65
}

/** The signer, in lower case. A high `s` is accepted: replay protection rests on the nonce, never on a signature being unique. */
export async function recoverAddress(hash: Uint8Array, signature: Uint8Array): Promise<Hex | undefined> {
  const recoverable = toRecoverable(signature)
  if (!recoverable) return undefined
  const recover = await loadRecover()
  try {
    const publicKey = recover(recoverable, hash)
    return bytesToHex(keccak_256(publicKey.subarray(1)).subarray(12))
  } catch {
    return undefined
  }
}

/** Puts the parity ahead of r and s, from wherever the wallet wrote it. */
function toRecoverable(signature: Uint8Array): Uint8Array | undefined {
  if (!hasKeyLength(signature)) return undefined
  const recoverable = new Uint8Array(65)
  recoverable.set(signature.subarray(0, 64), 1)
  const v = signature[64]
  if (v === undefined) {
    // ERC-2098 keeps it in the top bit of s.
    const top = signature[32] as number
    recoverable[0] = top >> 7
    recoverable[33] = top & 0x7f
  } else if (v === 1 || v === 28) {
    recoverable[0] = 1
  } else if (v !== 0 && v !== 27) {
    return undefined
  }
  return recoverable
}

import { base64url, CompactEncrypt, compactDecrypt } from 'jose'
import { hmacSha256Base64url } from '#digest'

/** Encrypts a value as a JWE. */
export function seal(value: unknown, secret: string): Promise<string> {
  return new CompactEncrypt(new TextEncoder().encode(JSON.stringify(value)))
    .setProtectedHeader({ alg: 'dir', enc: 'A256GCM' })
    .encrypt(keyOf(secret))
}

/** Throws if it was sealed under another secret. */
export async function unseal<Value>(sealed: string, secret: string): Promise<Value> {
  const { plaintext } = await compactDecrypt(sealed, keyOf(secret), { keyManagementAlgorithms: ['dir'] })
  return JSON.parse(new TextDecoder().decode(plaintext))
}

// Stored keys depend on this label. It has no dot, so no session token's MAC can equal the result.
function keyOf(secret: string): Uint8Array {
  return base64url.decode(hmacSha256Base64url(secret, 'walletgate signing keys'))
}

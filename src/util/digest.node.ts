// Every request hashes a token, and Node's own digests are synchronous and several times faster than WebCrypto.
import { Buffer } from 'node:buffer'
import { createHmac, hash } from 'node:crypto'

export function sha256Hex(text: string): string {
  return hash('sha256', text)
}

export function hmacSha256Base64url(key: string | Uint8Array, text: string): string {
  return createHmac('sha256', key).update(text).digest('base64url')
}

export function textToBase64url(text: string): string {
  return Buffer.from(text).toString('base64url')
}

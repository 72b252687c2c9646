import { sha256Hex } from '#digest'

const LENGTH = 15
const LIMIT = 36n ** BigInt(LENGTH)

/** Apps key users on this, so it must never change. Its 77 bits come from an id that no user chooses. */
export function toUsername(userId: string): string {
  return `w${(BigInt(`0x${sha256Hex(userId)}`) % LIMIT).toString(36).padStart(LENGTH, '0')}`
}

export function isUsername(text: string): boolean {
  return /^w[\da-z]{15}$/.test(text)
}

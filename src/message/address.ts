import { keccak_256 } from '@noble/hashes/sha3.js'
import { AuthError, quote } from '../errors.ts'
import type { Flaw } from './flaw.ts'

export type Address = `0x${string}`

/** The EIP-55 spelling of a well-formed address. */
export function checksumAddress(address: string): Address {
  const digits = new Uint8Array(40)
  for (let i = 0; i < 40; i++) digits[i] = address.charCodeAt(i + 2) | 0x20
  const hash = keccak_256(digits)
  const codes = new Array<number>(40)
  for (let i = 0; i < 40; i++) {
    const digit = digits[i] as number
    const isHigh = (hash[i >> 1] as number) & (i & 1 ? 0x08 : 0x80)
    codes[i] = isHigh && digit > 0x60 ? digit - 0x20 : digit
  }
  return `0x${String.fromCharCode.apply(null, codes)}`
}

/** An address in a single case carries no checksum. Real wallets write those, so only mixed case is held to EIP-55. */
export function checkAddress(address: string): Flaw | undefined {
  if (!/^0x[\dA-Fa-f]{40}$/.test(address)) return [0, 'must be 0x and 40 hexadecimal digits']
  if (isMixedCase(address) && checksumAddress(address) !== address) {
    return [0, 'has a wrong EIP-55 checksum, so it may be mistyped']
  }
  return undefined
}

/** The EIP-55 spelling of an address that has passed `checkAddress`. In mixed case, it has that already. */
export function spellChecked(address: string): Address {
  return isMixedCase(address) ? (address as Address) : checksumAddress(address)
}

function isMixedCase(address: string): boolean {
  return /[a-f]/.test(address) && /[A-F]/.test(address)
}

/** For an address that arrives outside a message. */
export function requireAddress(address: string): void {
  const flaw = checkAddress(String(address))
  if (flaw) throw new AuthError('INVALID_ADDRESS', `The address ${quote(String(address))} ${flaw[1]}.`)
}

export function shortAddress(address: string): string {
  return `${address.slice(0, 6)}…${address.slice(-4)}`
}

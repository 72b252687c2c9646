import { base58 } from '@scure/base'
import { AuthError, quote } from '../../errors.ts'
import type { Account } from '../account.ts'
import { type Flaw, findForbidden } from '../flaw.ts'

// A key is the same on every cluster, so its account always names mainnet.
const PREFIX = 'solana:5eykt4UsFv8P8NJdTREpY1vzqKqZKvdp:'

export function checkAddress(address: string): Flaw | undefined {
  const flaw = findForbidden(address, /[^1-9A-HJ-NP-Za-km-z]/, 'base58, which has no 0, O, I or l')
  return (
    flaw ??
    (address.length <= 44 && base58.decode(address).length === 32 ? undefined : [0, 'must be 32 bytes in base58'])
  )
}

export function solanaAccount(address: string): string {
  return PREFIX + address
}

/** Reads a bare address, or its CAIP-10 name on any cluster. */
export function parseSolanaAccount(text: string): Account {
  const address = text.replace(/^solana:\w{1,32}:/, '')
  const flaw = checkAddress(address)
  if (flaw) throw new AuthError('INVALID_ADDRESS', `The Solana address in ${quote(text)} is wrong: ${flaw[1]}.`)
  return { account: solanaAccount(address), address, chainId: 0 }
}

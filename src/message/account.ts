import { AuthError, quote } from '../errors.ts'
import { checkAddress, spellChecked } from './address.ts'
import { CHAINS } from './chain-names.ts'

export interface Account {
  /** Its CAIP-10 name. */
  account: string
  address: string
  /** A contract's chain, or 0 for a key. */
  chainId: number
}

// Polygon has had two short names.
const CHAIN_IDS = new Map([...CHAINS.map(({ prefix, id }) => [prefix, id] as const), ['pol', 137], ['eth', 0]])

/** The CAIP-10 name of an account proven by a key. Chain 0 stands for "every chain". */
export function keyAccount(checksummedAddress: string): string {
  return `eip155:0:${checksummedAddress}`
}

/** The same address can have other owners on another chain, so a contract account names its own. */
export function contractAccount(checksummedAddress: string, chainId: number): string {
  return `eip155:${chainId}:${checksummedAddress}`
}

/**
 * Reads an account as people write it: `0x…` for a key, and `eip155:<chain>:0x…` or ERC-3770's `arb1:0x…` for a contract.
 * `eth:0x…` is a key too, as Switchboard's clients write it.
 */
export function parseEthereumAccount(text: string): Account {
  const [, id, prefix, written = ''] = /^(?:eip155:(\d{1,15}):|([\w-]+):(?=0x))?(.*)$/s.exec(text) ?? []
  const chainId = prefix === undefined ? Number(id ?? 0) : CHAIN_IDS.get(prefix.toLowerCase())
  const flaw = checkAddress(written)?.[1]
  if (flaw || chainId === undefined) {
    const fault = flaw ?? 'comes after the name of a chain that is not known here'
    const forms = 'Write 0x… for a key account or eip155:<chain>:0x… for a contract account.'
    throw new AuthError('INVALID_ADDRESS', `The address in ${quote(text)} ${fault}. ${forms}`)
  }
  const address = spellChecked(written)
  return { account: contractAccount(address, chainId), address, chainId }
}

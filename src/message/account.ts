import { AuthError, quote } from '../errors.ts'
import { checkAddress, spellChecked } from './address.ts'

export interface Account {
  /** Its CAIP-10 name. */
  account: string
  address: string
  /** A contract's chain, or 0 for a key. */
  chainId: number
}

/** The CAIP-10 name of an account proven by a key. Chain 0 stands for "every chain". */
export function keyAccount(checksummedAddress: string): string {
  return `eip155:0:${checksummedAddress}`
}

/** The same address can have other owners on another chain, so a contract account names its own. */
export function contractAccount(checksummedAddress: string, chainId: number): string {
  return `eip155:${chainId}:${checksummedAddress}`
}

/** Reads an account as people write it: `0x…` or `eth:0x…` for a key, `eip155:<chain>:0x…` for a contract. */
export function parseEthereumAccount(text: string): Account {
  const [, chain = '0', written = ''] = /^(?:eth:|eip155:(\d{1,15}):)?(.*)$/s.exec(text) ?? []
  const flaw = checkAddress(written)
  if (flaw) {
    const forms = 'Write 0x… for a key account or eip155:<chain>:0x… for a contract account.'
    throw new AuthError('INVALID_ADDRESS', `The address in ${quote(String(text))} ${flaw[1]}. ${forms}`)
  }
  const address = spellChecked(written)
  const chainId = Number(chain)
  return { account: contractAccount(address, chainId), address, chainId }
}

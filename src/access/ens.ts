import { namehash, normalize } from 'ox/Ens'
import type { Chain } from '../chain/chains.ts'
import { type ChainState, callContract } from './contract-call.ts'

const REGISTRY = '0x00000000000C2E074eC69A0dFb2997BA6C7d2e1e'
const MAX_NAME_LENGTH = 255

/** The primary name of an address. Only the chain is asked, so no URL that a name's owner chose is ever fetched. */
export async function lookUpName(chain: Chain, address: string): Promise<string | undefined> {
  const mainnet = { chain, block: await chain.head() }
  const name = await resolve(mainnet, `${address.slice(2).toLowerCase()}.addr.reverse`, 'name(bytes32)', 'string')
  if (!name || !isNormalised(name)) return undefined
  // Anyone can claim any name in their reverse record. It counts only if the name points back.
  const owner = await resolve(mainnet, name, 'addr(bytes32)', 'address')
  return owner?.toLowerCase() === address.toLowerCase() ? name : undefined
}

async function resolve(
  mainnet: ChainState,
  name: string,
  signature: string,
  type: string,
): Promise<string | undefined> {
  const node = namehash(name)
  const resolver = await callContract<string>(mainnet, REGISTRY, 'resolver(bytes32)', [node], 'address')
  return resolver && BigInt(resolver) !== 0n ? callContract(mainnet, resolver, signature, [node], type) : undefined
}

function isNormalised(name: string): boolean {
  try {
    return name.length <= MAX_NAME_LENGTH && normalize(name) === name
  } catch {
    return false
  }
}

import * as AbiParameters from 'ox/AbiParameters'
import { namehash, normalize } from 'ox/Ens'
import type { Chain } from '../../chain/chains.ts'
import type { Hex } from '../../message/hex.ts'
import { type ChainState, callContract, encodeCall } from '../ethereum/contract-call.ts'
import { callWithLookups, LOCAL_BATCH_GATEWAY } from './ccip-read.ts'

const UNIVERSAL_RESOLVER = '0xeeeeeeee14d718c2b47d9923deab1335e144eeee'
const REGISTRY = '0x00000000000C2E074eC69A0dFb2997BA6C7d2e1e'
const ETHEREUM_COIN_TYPE = 60n
const MAX_NAME_LENGTH = 255

/** The primary name of an address. Nothing is fetched from any origin but the `gateways`. */
export async function lookUpName(
  chain: Chain,
  address: string,
  gateways: readonly string[],
): Promise<string | undefined> {
  const mainnet = { chain, block: await chain.head() }
  const data = encodeCall('reverseWithGateways(bytes,uint256,string[])', [
    address,
    ETHEREUM_COIN_TYPE,
    [LOCAL_BATCH_GATEWAY],
  ])
  const output = await callWithLookups(mainnet, { to: UNIVERSAL_RESOLVER, data }, gateways)
  if (output === '0x') return lookUpInRegistry(mainnet, address)
  // The resolver has checked that the name points back, and reverts if it does not.
  const name = output && decodeName(output)
  return name && isNormalised(name) ? name : undefined
}

/** For a chain that has no Universal Resolver. */
async function lookUpInRegistry(mainnet: ChainState, address: string): Promise<string | undefined> {
  const name = await resolve(mainnet, `${address.slice(2).toLowerCase()}.addr.reverse`, 'name(bytes32)', 'string')
  if (!name || !isNormalised(name)) return undefined
  // Anyone can claim any name in their reverse record. It counts only if the name points back.
  const owner = await resolve(mainnet, name, 'addr(bytes32)', 'address')
  return owner?.toLowerCase() === address.toLowerCase() ? name : undefined
}

function decodeName(output: Hex): string | undefined {
  try {
    return AbiParameters.decode([{ type: 'string' }], output)[0]
  } catch {
    return undefined
  }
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

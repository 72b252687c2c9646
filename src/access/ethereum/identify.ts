// What kind of token a contract is, by its own word.
import type { Chain } from '../../chain/chains.ts'
import { callContract } from './contract-call.ts'

interface EthereumToken {
  kind: 'erc20' | 'erc721' | 'erc1155'
  name: string | undefined
  symbol: string | undefined
  /** `undefined` for an ERC-20 that does not say. */
  decimals: number | undefined
}

// ERC-165 has every contract deny the last, so one that says yes to everything is not believed.
const INTERFACES = ['0x80ac58cd', '0xd9b67a26', '0xffffffff']

export async function identifyEthereumToken(chain: Chain, address: string): Promise<EthereumToken | undefined> {
  const state = { chain, block: await chain.head() }
  const ask = <Result>(signature: string, type: string, ...args: unknown[]): Promise<Result | undefined> =>
    callContract<Result>(state, address, signature, args, type)
  const [name, symbol, decimals, balance, [is721, is1155, isAnything]] = await Promise.all([
    ask<string>('name()', 'string'),
    ask<string>('symbol()', 'string'),
    ask<bigint>('decimals()', 'uint256'),
    ask<bigint>('balanceOf(address)', 'uint256', address),
    Promise.all(INTERFACES.map((id) => ask<boolean>('supportsInterface(bytes4)', 'bool', id))),
  ])
  const hasDecimals = decimals !== undefined && decimals <= 255
  // A token that is both fungible and an NFT (ERC-404) counts its balance in its smallest units.
  if (is721 && !isAnything && !(hasDecimals && decimals > 0)) return { kind: 'erc721', name, symbol, decimals: 0 }
  if (is1155 && !isAnything) return { kind: 'erc1155', name, symbol, decimals: 0 }
  if (balance === undefined) return undefined
  return { kind: 'erc20', name, symbol, decimals: hasDecimals ? Number(decimals) : undefined }
}

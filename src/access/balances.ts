import type { Chain } from '../chain/chains.ts'
import { AuthError } from '../errors.ts'
import { contractAccount, keyAccount } from '../message/account.ts'
import { callContract } from './contract-call.ts'
import type { Token } from './rules.ts'

export interface Balance {
  units: bigint
  decimals: number
}

const NATIVE_DECIMALS = 18

/** The addresses that count on a chain, each once. A contract account counts only on its own. */
export function addressesOn(chainId: number, accounts: readonly { account: string; address: string }[]): string[] {
  const counted = accounts.filter(
    ({ account, address }) => account === keyAccount(address) || account === contractAccount(address, chainId),
  )
  return [...new Set(counted.map(({ address }) => address))]
}

/** What the addresses hold between them. Throws `INVALID_CONFIGURATION` if the contract is no such token. */
export async function readBalance(chain: Chain, token: Token, addresses: string[]): Promise<Balance> {
  if (addresses.length === 0) return { units: 0n, decimals: 0 }
  async function ask(signature: string, args: unknown[]): Promise<bigint> {
    const answer = await callContract<bigint>(chain, token.address, signature, args, 'uint256')
    if (answer === undefined) throw notAToken(token, signature)
    return answer
  }
  function balanceOf(address: string): Promise<bigint> {
    if (token.standard === 'native') return chain.balance(address)
    return token.standard === 'erc1155'
      ? ask('balanceOf(address,uint256)', [address, token.tokenId])
      : ask('balanceOf(address)', [address])
  }
  const [decimals, balances] = await Promise.all([
    token.standard === 'erc20' ? ask('decimals()', []) : token.standard === 'native' ? NATIVE_DECIMALS : 0,
    Promise.all(addresses.map(balanceOf)),
  ])
  if (decimals > 255) throw notAToken(token, 'decimals()')
  return { units: balances.reduce((sum, balance) => sum + balance), decimals: Number(decimals) }
}

/** Compares in integers, so nothing is rounded. */
export function isAtLeast({ units, decimals }: Balance, min: string): boolean {
  const [whole, fraction = ''] = min.split('.')
  return units * 10n ** BigInt(fraction.length) >= BigInt(whole + fraction) * 10n ** BigInt(decimals)
}

function notAToken({ id }: Token, signature: string): AuthError {
  return new AuthError(
    'INVALID_CONFIGURATION',
    `${id} in the access rules does not answer ${signature}, so nobody holds it.`,
  )
}

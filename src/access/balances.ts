import { AuthError } from '../errors.ts'
import { contractAccount, keyAccount } from '../message/account.ts'
import { type ChainState, callContract } from './contract-call.ts'
import type { Token } from './rules.ts'

export interface Balance {
  units: bigint
  decimals: number
}

const NATIVE_DECIMALS = 18
const learntDecimals = new WeakMap<Token, number>()

/** The addresses that count on a chain, each once. A contract account counts only on its own. */
export function addressesOn(chainId: number, accounts: readonly { account: string; address: string }[]): string[] {
  const counted = accounts.filter(
    ({ account, address }) => account === keyAccount(address) || account === contractAccount(address, chainId),
  )
  return [...new Set(counted.map(({ address }) => address))]
}

/** What the addresses hold between them. Throws `INVALID_CONFIGURATION` if the contract is no such token. */
export async function readBalance(state: ChainState, token: Token, addresses: string[]): Promise<Balance> {
  async function ask(signature: string, args: unknown[]): Promise<bigint> {
    const answer = await callContract<bigint>(state, token.address, signature, args, 'uint256')
    if (answer === undefined) throw notAToken(token, signature)
    return answer
  }
  function balanceOf(address: string): Promise<bigint> {
    if (token.standard === 'native') return state.chain.balance(address, state.block)
    return token.standard === 'erc1155'
      ? ask('balanceOf(address,uint256)', [address, token.tokenId])
      : ask('balanceOf(address)', [address])
  }
  const [decimals, balances] = await Promise.all([readDecimals(state, token), Promise.all(addresses.map(balanceOf))])
  return { units: balances.reduce((sum, balance) => sum + balance), decimals }
}

async function readDecimals(state: ChainState, token: Token): Promise<number> {
  if (token.standard !== 'erc20') return token.standard === 'native' ? NATIVE_DECIMALS : 0
  const known = token.decimals ?? learntDecimals.get(token)
  if (known !== undefined) return known
  const decimals = await callContract<bigint>(state, token.address, 'decimals()', [], 'uint256')
  if (decimals === undefined || decimals > 255) {
    throw notAToken(token, 'decimals()', ' If it is an ERC-20 without that function, add "decimals" to its rule.')
  }
  learntDecimals.set(token, Number(decimals))
  return Number(decimals)
}

/** Compares in integers, so nothing is rounded. */
export function isAtLeast({ units, decimals }: Balance, min: string): boolean {
  const [whole, fraction = ''] = min.split('.')
  return units * 10n ** BigInt(fraction.length) >= BigInt(whole + fraction) * 10n ** BigInt(decimals)
}

function notAToken({ id }: Token, signature: string, cure = ''): AuthError {
  return new AuthError(
    'INVALID_CONFIGURATION',
    `${id} in the access rules does not answer ${signature}, so nobody holds it.${cure}`,
  )
}

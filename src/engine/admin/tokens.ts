// What the console needs to write a rule: the chains that can be asked, and what is at an address.
import { identifyEthereumToken } from '../../access/ethereum/identify.ts'
import { identifySolanaToken } from '../../access/solana/identify.ts'
import { AuthError, quote } from '../../errors.ts'
import { parseEthereumAccount } from '../../message/account.ts'
import { readInput } from '../core/inputs.ts'
import type { Operator } from './operator.ts'

export interface TokenFacts {
  /** As a rule's `token` spells it. */
  kind: 'erc20' | 'erc721' | 'erc1155' | 'token' | 'collection'
  /** These two are the contract's own claim. */
  name: string | null
  symbol: string | null
  /** `null` for an ERC-20 that does not say. */
  decimals: number | null
}

const SOLANA_CLUSTER = '5eykt4UsFv8P8NJdTREpY1vzqKqZKvdp'
const MAX_NAME_LENGTH = 40
const MAX_SYMBOL_LENGTH = 16

/** The CAIP-2 ids of those that have an endpoint. */
export function listChains({ engine: { chains, solana } }: Operator): string[] {
  return [...[...chains.keys()].map((id) => `eip155:${id}`), ...(solana ? [`solana:${SOLANA_CLUSTER}`] : [])]
}

export async function identifyToken({ engine }: Operator, input: unknown): Promise<TokenFacts> {
  const { chain, address } = readInput('token', input)
  const [, chainId, cluster] = /^(?:eip155:(\d+)|solana:(\w{32}))$/.exec(chain) ?? []
  const ethereum = engine.chains.get(Number(chainId))
  const identifying = ethereum
    ? identifyEthereumToken(ethereum, parseEthereumAccount(address).address)
    : cluster && engine.solana && identifySolanaToken(engine.solana, cluster, address)
  if (!identifying) throw new AuthError('RPC_NOT_CONFIGURED', `The chain ${quote(chain)} has no endpoint.`)
  const token = await identifying
  if (!token) throw new AuthError('NOT_FOUND', 'There is no token or NFT collection at that address on that chain.')
  const { kind, name, symbol, decimals = null } = token
  return { kind, name: tidy(name, MAX_NAME_LENGTH), symbol: tidy(symbol, MAX_SYMBOL_LENGTH), decimals }
}

/** One short line, with nothing in it that hides or reorders text. */
function tidy(text: string | undefined, maxLength: number): string | null {
  const line = (text ?? '').slice(0, 1000).replace(/\s+/g, ' ').replace(/\p{C}/gu, '').trim()
  const letters = [...line]
  return letters.length > maxLength ? `${letters.slice(0, maxLength - 1).join('')}…` : line || null
}

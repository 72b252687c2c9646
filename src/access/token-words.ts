// What a token rule takes, in the words that both a refusal and the console use.
import { CHAINS } from '../message/chain-names.ts'

/** The pieces of a token's CAIP-19 id. */
export interface TokenId {
  chain: string
  standard: string
  address: string
  item: string
}

export function splitToken(token: string): TokenId {
  const [, chain = '', standard = '', address = '', item = ''] = /^([^/]*)\/(\w*):([^/]*)\/?(.*)$/.exec(token) ?? []
  return { chain, standard, address, item }
}

export function nameChain(chain: string): string {
  const id = Number(chain.split(':')[1])
  return chain.startsWith('solana') ? 'Solana' : (CHAINS.find((each) => each.id === id)?.name ?? `chain ${id}`)
}

/** A chain's own coin needs no `name`. */
export function describeToken(token: string, min: string, name: string): string {
  const { chain, standard, item } = splitToken(token)
  const place = `on ${nameChain(chain)}`
  if (standard === 'slip44')
    return `at least ${min} ${chain.startsWith('solana:') ? 'SOL' : `of the native coin ${place}`}`
  if (standard === 'erc1155') return `at least ${min} of item ${item} from ${name} ${place}`
  if (standard === 'erc20' || standard === 'token') return `at least ${min} ${name} ${place}`
  if (item) return `NFT number ${item} from ${name} ${place}`
  return `${min === '1' ? 'an NFT' : `at least ${min} NFTs`} from ${name} ${place}`
}

import { shortAddress } from './address.ts'

/** Well-known chains. `prefix` is the ERC-3770 short name, which Safe's app puts before an address that it copies. */
export const CHAINS: readonly { id: number; name: string; prefix: string }[] = [
  { id: 1, name: 'Ethereum', prefix: 'eth' },
  { id: 10, name: 'Optimism', prefix: 'oeth' },
  { id: 56, name: 'BNB Chain', prefix: 'bnb' },
  { id: 100, name: 'Gnosis', prefix: 'gno' },
  { id: 137, name: 'Polygon', prefix: 'matic' },
  { id: 324, name: 'ZKsync', prefix: 'zksync' },
  { id: 8453, name: 'Base', prefix: 'base' },
  { id: 42_161, name: 'Arbitrum', prefix: 'arb1' },
  { id: 42_220, name: 'Celo', prefix: 'celo' },
  { id: 43_114, name: 'Avalanche', prefix: 'avax' },
  { id: 59_144, name: 'Linea', prefix: 'linea' },
  { id: 84_532, name: 'Base Sepolia', prefix: 'basesep' },
  { id: 534_352, name: 'Scroll', prefix: 'scr' },
  { id: 11_155_111, name: 'Sepolia', prefix: 'sep' },
]

export function nameChain(chainId: number): string {
  return CHAINS.find(({ id }) => id === chainId)?.name ?? `chain ${chainId}`
}

/**
 * A CAIP-10 account as people read it: its address, and for a contract, which is one chain's alone, that chain's name.
 * Any other text comes back as it is.
 */
export function showAccount(account: string, { isShort = false } = {}): string {
  const [, chain = '0', address] = /^(?:eip155:(\d+)|solana:\w+):(\w+)$/.exec(account) ?? []
  if (!address) return account
  const shown = isShort ? shortAddress(address) : address
  if (chain === '0') return shown
  return `${shown} on ${nameChain(Number(chain))}`
}

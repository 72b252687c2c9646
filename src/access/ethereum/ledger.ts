import type { Chain } from '../../chain/chains.ts'
import type { Networks } from '../../chain/networks.ts'
import { contractAccount, keyAccount } from '../../message/account.ts'
import { checkAddress, spellChecked } from '../../message/address.ts'
import type { Ledger } from '../asset.ts'
import { mistake, type Path } from '../mistake.ts'

export interface EthereumLedger extends Ledger {
  chainOf(networks: Networks): Chain
}

/** A contract account counts only on its own chain. */
export function addressesOn(chainId: number, accounts: readonly { account: string; address: string }[]): string[] {
  const counted = accounts.filter(
    ({ account, address }) => account === keyAccount(address) || account === contractAccount(address, chainId),
  )
  return [...new Set(counted.map(({ address }) => address))]
}

export function readLedger(chainId: number, path: Path, networks: Networks): EthereumLedger {
  if (!networks.chains.has(chainId))
    throw mistake(path, `is on chain ${chainId}, which has no endpoint: set RPC_URL_${chainId}`)
  const chainOf = ({ chains }: Networks): Chain => chains.get(chainId) as Chain
  return {
    name: `chain ${chainId}`,
    // Not the zero address, which many tokens refuse to answer for.
    stranger: `0x${'7'.repeat(39)}3`,
    addressesOf: (accounts) => addressesOn(chainId, accounts),
    head: (within, floor, seenAt) => chainOf(within).head(floor, seenAt),
    chainOf,
  }
}

export function readAddress(written: string, path: Path): string {
  const flaw = checkAddress(written)
  if (flaw) throw mistake(path, `has an address that ${flaw[1]}`)
  return spellChecked(written)
}

import type { Networks } from '../chain/networks.ts'
import { AuthError } from '../errors.ts'

export interface Balance {
  units: bigint
  decimals: number
  /** Why a sure zero may yet come of a mistake in the rule. It follows the asset's id in a sentence. */
  remark?: string
}

/** The chain that an asset is on. */
export interface Ledger {
  /** The same for all assets of one chain. */
  readonly name: string
  /** An address that holds nothing, for `doctor` to ask about. */
  readonly stranger: string
  /** Those of a user's addresses that count here, each once. */
  addressesOf(accounts: readonly { account: string; address: string }[]): string[]
  /** The block or slot as of which to read. It is before `floor`, which was seen at `seenAt`, only if that has been disproved. */
  head(networks: Networks, floor: number, seenAt?: number): Promise<number>
}

/** Something that a rule can ask for an amount of: a coin, a token, or what a contract's function says. */
export interface Asset {
  /** Names the question. Sessions store answers under it, so it must not change. */
  readonly id: string
  readonly ledger: Ledger
  /** Whether it comes in whole units only. */
  readonly isWhole: boolean
  /** Whether there is only one of it. */
  readonly isUnique?: boolean
  describe(min: string): string
  /** What the addresses hold between them. Only what it returns is sure: any error means that the amount is not known. */
  read(networks: Networks, addresses: string[], block: number): Promise<Balance>
}

/** Compares in integers, so nothing is rounded. */
export function isAtLeast({ units, decimals }: Balance, min: string): boolean {
  const [whole, fraction = ''] = min.split('.')
  return units * 10n ** BigInt(fraction.length) >= BigInt(whole + fraction) * 10n ** BigInt(decimals)
}

/** In whole tokens, with every digit. */
export function formatBalance({ units, decimals }: Balance): string {
  const one = 10n ** BigInt(decimals)
  const fraction = String(units % one)
    .padStart(decimals, '0')
    .replace(/0+$/, '')
  return `${units / one}${fraction && `.${fraction}`}`
}

export function sum(amounts: bigint[]): bigint {
  return amounts.reduce((total, amount) => total + amount, 0n)
}

export function noSuchAsset(id: string, fault: string, cure = ''): AuthError {
  return new AuthError(
    'INVALID_CONFIGURATION',
    `${id} in the access rules ${fault}, so who holds it is not known.${cure}`,
  )
}

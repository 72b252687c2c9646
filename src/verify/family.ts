import type { Chains } from '../chain/chains.ts'
import type { Account } from '../message/account.ts'
import type { MessageFields } from '../message/fields.ts'
import type { Proof, ProveOptions, SignedMessage } from './prove.ts'

export interface Signer {
  address: string
  chainId: number
}

/** All that differs between kinds of wallet in a sign-in. A family that has no chain ids of Ethereum's kind gives 0. */
export interface Family {
  readonly name: 'ethereum' | 'solana'
  /** The name of its kind of message. */
  readonly standard: string
  /** What Switchboard's clients put before an address. */
  readonly prefix: string
  /** How the first line of its messages ends. */
  readonly greeting: string
  /** Whether an address or an account's name is meant as one of its own, even if mistyped. */
  claims(name: string): boolean
  parseAccount(name: string): Account
  /** The account of a key, from an address that is well formed. */
  keyAccount(address: string): string
  parseMessage(text: string): MessageFields
  formatMessage(fields: MessageFields): string
  /** Throws for an address that is malformed. */
  checkAddress(address: string): void
  /** Throws for a signer that may not sign in. `chainIds` is the setting `CHAINS`. */
  checkSigner(signer: Signer, chainIds?: readonly number[]): void
  /** Throws `INVALID_SIGNATURE`, or another code if it cannot tell. */
  prove(signed: SignedMessage, chains: Chains, options?: ProveOptions): Promise<Proof>
}

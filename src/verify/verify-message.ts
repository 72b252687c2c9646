import { createChains, type Rpc } from '../chain/chains.ts'
import type { Address } from '../message/address.ts'
import type { MessageFields } from '../message/fields.ts'
import { parseMessage } from '../message/parse.ts'
import { readRecap } from '../message/recap/statement.ts'
import { checkOptions } from '../util/known-names.ts'
import { checkSigner } from './checks.ts'
import { checkFreshness, checkSite, EXPECTATIONS, type Expectations, mismatch } from './expectations.ts'
import { proveAccount } from './prove.ts'
import { checkSignatureSize } from './signature.ts'

export interface VerifyMessageOptions extends Expectations {
  /** What the message must say if it names a scheme. By default `https`, or anything on loopback. */
  scheme?: string
  chainId?: number
  /** Endpoints by chain id. Without them, only keys can sign. */
  rpc?: Rpc
}

export interface VerifiedMessage {
  fields: MessageFields
  address: Address
  /** The CAIP-10 name to key your data on. A bare address can have different owners on different chains. */
  account: string
  method: 'key' | 'contract'
}

/**
 * Checks a signed sign-in message. It resolves only for a good one, and throws an `AuthError` for anything else.
 *
 * @example
 * const { account } = await verifyMessage({ message, signature, domain: 'app.example', nonce })
 */
export async function verifyMessage(options: VerifyMessageOptions): Promise<VerifiedMessage> {
  checkOptions('verifyMessage', options, [...EXPECTATIONS, 'scheme', 'chainId', 'rpc'])
  const { message, signature } = options
  checkSignatureSize(signature)
  const fields = parseMessage(message)
  readRecap(fields)
  checkSite(fields, options)
  checkSigner(fields)
  if (options.chainId !== undefined && options.chainId !== fields.chainId) {
    throw mismatch('CHAIN_MISMATCH', 'chain', options.chainId, fields.chainId)
  }
  checkFreshness(fields, options)
  const signed = { text: message, signature, address: fields.address, chainId: fields.chainId }
  const { address, account, method } = await proveAccount(signed, createChains(options.rpc))
  return { fields, address, account, method }
}

import { readRecap } from '../../message/recap/statement.ts'
import { parseMessage, type SolanaMessageFields } from '../../message/solana/message.ts'
import { checkOptions } from '../../util/known-names.ts'
import { checkFreshness, checkSite, EXPECTATIONS, type Expectations } from '../expectations.ts'
import { proveKey } from './prove.ts'

export { formatMessage, parseMessage, type SolanaMessageFields } from '../../message/solana/message.ts'

interface VerifiedMessage {
  fields: SolanaMessageFields
  address: string
  /** The CAIP-10 name, which is the same on every cluster. */
  account: string
  method: 'key'
}

/**
 * Checks a signed Sign In With Solana message. It resolves only for a good one, and throws an `AuthError` for anything else.
 * The signature may be in hex, base58 or base64, and may be a Ledger's.
 *
 * @example
 * const { account } = await verifyMessage({ message, signature, domain: 'app.example', nonce })
 */
export async function verifyMessage(options: Expectations): Promise<VerifiedMessage> {
  checkOptions('verifyMessage', options, [...EXPECTATIONS, 'scheme'])
  const fields = parseMessage(options.message)
  readRecap(fields)
  checkSite(fields, options)
  checkFreshness(fields, options)
  const { address, account } = proveKey({
    text: options.message,
    signature: options.signature,
    address: fields.address,
  })
  return { fields, address, account, method: 'key' }
}

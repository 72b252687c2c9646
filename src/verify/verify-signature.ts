import { createChains, type Rpc } from '../chain/chains.ts'
import { AuthError } from '../errors.ts'
import { requireAddress } from '../message/address.ts'
import { checkOptions } from '../util/known-names.ts'
import { findProof } from './prove.ts'

export interface VerifySignatureOptions {
  address: string
  /** Any text, as given to `personal_sign`. */
  message: string
  signature: string
  /** Where to ask a smart account. Needed with `rpc`, unless that names a single chain. */
  chainId?: number
  rpc?: Rpc
}

/**
 * Whether `address` signed `message`. Throws if it cannot tell, as in an outage.
 * This alone is no sign-in, since it checks no domain and no nonce: use `verifyMessage` for that.
 *
 * @example
 * if (await verifySignature({ address, message: 'I agree', signature })) accept()
 */
export async function verifySignature(options: VerifySignatureOptions): Promise<boolean> {
  checkOptions('verifySignature', options, ['address', 'message', 'signature', 'chainId', 'rpc'])
  const { address, message, signature } = options
  requireAddress(address)
  if (typeof message !== 'string') throw new AuthError('BAD_REQUEST', 'The message must be text.')
  const chains = createChains(options.rpc)
  if (options.chainId === undefined && chains.size > 1) {
    throw new AuthError('BAD_REQUEST', 'rpc names several chains, so chainId must say which one to ask.')
  }
  const chainId = options.chainId ?? [...chains.keys()][0] ?? 1
  return (await findProof({ text: message, signature, address, chainId }, chains)) !== undefined
}

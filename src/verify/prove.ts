import type { Chains } from '../chain/chains.ts'
import { AuthError } from '../errors.ts'
import { contractAccount, keyAccount } from '../message/account.ts'
import { type Address, spellChecked } from '../message/address.ts'
import { approvedByContract } from './contract.ts'
import { hashPersonalMessage, hasKeyLength, recoverAddress } from './key.ts'
import { decodeSignature } from './signature.ts'

export interface SignedMessage {
  text: string
  signature: string
  /** One that has passed `checkAddress`. */
  address: string
  chainId: number
}

export interface Proof<Spelling extends string = string> {
  address: Spelling
  account: string
  method: 'key' | 'contract'
  /** The block at which a contract approved. */
  blockNumber?: number
}

export interface ProveOptions {
  /** Asks the contract as of this block, not the latest. */
  blockNumber?: number
  /** A block at which the contract approved this signature before. Only a sure answer then overturns that. */
  knownBlock?: number
  /** When `knownBlock` was seen. Without it, that block is never doubted. */
  knownAt?: number
  /** Runs before any RPC call is made, and may throw to prevent it. */
  beforeRpc?: () => Promise<void>
}

const ERC_8010_SUFFIX = '8010'.repeat(16)

/** Proves who signed `text`. Throws `INVALID_SIGNATURE`, or another code if it cannot tell. */
export async function proveAccount(
  signed: SignedMessage,
  chains: Chains,
  options: ProveOptions = {},
): Promise<Proof<Address>> {
  const signature = decodeSignature(signed.signature)
  const hash = hashPersonalMessage(signed.text)
  const address = spellChecked(signed.address)
  // The key goes first: it needs no network, and an EIP-7702 account has code, yet its key still speaks for it.
  if ((await recoverAddress(hash, signature)) === address.toLowerCase()) {
    return { address, account: keyAccount(address), method: 'key' }
  }

  if (signed.signature.endsWith(ERC_8010_SUFFIX)) {
    const cure = "Sign with the account's own key, or complete its delegation first."
    throw new AuthError(
      'INVALID_SIGNATURE',
      `ERC-8010 signatures, made before an EIP-7702 delegation, are not supported. ${cure}`,
    )
  }
  const { chainId } = signed
  const chain = chains.get(chainId)
  if (!chain) {
    const cure = `needs an RPC endpoint for chain ${chainId}, and none is configured`
    throw hasKeyLength(signature)
      ? new AuthError(
          'INVALID_SIGNATURE',
          `The signature was not made by the key of ${address}. A smart account ${cure}.`,
        )
      : new AuthError(
          'RPC_NOT_CONFIGURED',
          `A signature of ${signature.length} bytes is a smart account's. It ${cure}.`,
        )
  }
  await options.beforeRpc?.()
  const blockNumber = options.blockNumber ?? (await chain.head(options.knownBlock, options.knownAt))
  const wasApproved = options.knownBlock !== undefined
  if (await approvedByContract(chain, { address, hash, signature, blockNumber, wasApproved })) {
    return { address, account: contractAccount(address, chainId), method: 'contract', blockNumber }
  }
  throw new AuthError(
    'INVALID_SIGNATURE',
    `The signature was not made by the key of ${address}, and no contract there approves it on chain ${chainId}.`,
  )
}

/** Like `proveAccount`, for callers to whom a bad signature is an answer. It still throws if it cannot tell. */
export async function findProof(
  signed: SignedMessage,
  chains: Chains,
  options?: ProveOptions,
): Promise<Proof | undefined> {
  try {
    return await proveAccount(signed, chains, options)
  } catch (error) {
    if (error instanceof AuthError && error.code === 'INVALID_SIGNATURE') return undefined
    throw error
  }
}

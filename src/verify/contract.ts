import * as AbiParameters from 'ox/AbiParameters'
import * as Erc6492 from 'ox/erc6492/SignatureErc6492'
import type { Chain } from '../chain/chains.ts'
import type { Address } from '../message/address.ts'
import { bytesToHex, type Hex } from '../message/hex.ts'

// ERC-1271's selector is also its answer for "valid". The whole word is compared, or any echo would pass.
const IS_VALID_SIGNATURE = '0x1626ba7e'
const APPROVED = IS_VALID_SIGNATURE.padEnd(66, '0')
const ERC_1271_INPUT = [{ type: 'bytes32' }, { type: 'bytes' }] as const

interface SignatureQuery {
  address: Address
  hash: Uint8Array
  signature: Uint8Array
  blockNumber: number
}

/** ERC-1271 and ERC-6492. Whatever the contract does short of approving is `false`; only an outage throws. */
export async function approvedByContract(chain: Chain, query: SignatureQuery): Promise<boolean> {
  const { address, blockNumber } = query
  const hash = bytesToHex(query.hash)
  const signature = bytesToHex(query.signature)
  const isWrapped = signature.endsWith(Erc6492.magicBytes.slice(2))
  const inner = isWrapped ? unwrap(signature) : signature
  if (inner === undefined) return false

  // A plain call goes first: it is all that a deployed account needs, and zkSync takes no other kind.
  const data = withArguments(IS_VALID_SIGNATURE, AbiParameters.encode(ERC_1271_INPUT, [hash, inner]))
  if ((await chain.call({ to: address, data }, blockNumber)).output === APPROVED) return true
  if (!isWrapped) return false

  // The validator makes the deploy or prepare call first. It runs in the node's memory, so nothing is deployed.
  const input = AbiParameters.encode([{ type: 'address' }, ...ERC_1271_INPUT], [address, hash, signature])
  const validator = withArguments(Erc6492.universalSignatureValidatorBytecode, input)
  return (await chain.call({ data: validator }, blockNumber)).output === '0x01'
}

function withArguments(head: Hex, encoded: Hex): Hex {
  return `${head}${encoded.slice(2)}`
}

function unwrap(wrapped: Hex): Hex | undefined {
  try {
    return Erc6492.unwrap(wrapped).signature
  } catch {
    return undefined
  }
}

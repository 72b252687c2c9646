import * as AbiParameters from 'ox/AbiParameters'
import * as Erc6492 from 'ox/erc6492/SignatureErc6492'
import type { Chain } from '../chain/chains.ts'
import { type Answer, isSure } from '../chain/node.ts'
import { AuthError } from '../errors.ts'
import type { Address } from '../message/address.ts'
import { bytesToHex, type Hex } from '../message/hex.ts'

// ERC-1271's selector is also its answer for "valid". The whole word is compared, or any echo would pass.
const IS_VALID_SIGNATURE = '0x1626ba7e'
const APPROVED = IS_VALID_SIGNATURE.padEnd(66, '0')
const ERC_1271_INPUT = [{ type: 'bytes32' }, { type: 'bytes' }] as const
// The precompile that returns its input.
const ECHO = { to: `0x${'4'.padStart(40, '0')}`, data: APPROVED as Hex }

interface SignatureQuery {
  address: Address
  hash: Uint8Array
  signature: Uint8Array
  blockNumber: number
  /** Whether a session rests on it, which a node's empty answer or its limit on gas must not end. */
  wasApproved?: boolean
}

/** ERC-1271 and ERC-6492. At a sign-in, whatever the contract does short of approving is `false`, and only an outage throws. */
export async function approvedByContract(chain: Chain, query: SignatureQuery): Promise<boolean> {
  const { address, blockNumber, wasApproved } = query
  const hash = bytesToHex(query.hash)
  const signature = bytesToHex(query.signature)
  const isWrapped = signature.endsWith(Erc6492.magicBytes.slice(2))
  const inner = isWrapped ? unwrap(signature) : signature
  if (inner === undefined) return false

  // A plain call goes first: it is all that a deployed account needs, and zkSync takes no other kind.
  const data = withArguments(IS_VALID_SIGNATURE, AbiParameters.encode(ERC_1271_INPUT, [hash, inner]))
  const isUsable = wasApproved && !isWrapped ? isSure : undefined
  const answer = await chain.call({ to: address, data }, blockNumber, { isUsable })
  if (answer.output === APPROVED) return true
  if (isUsable && !isUsable(answer) && !(await hasNoContract(chain, query))) throw noVerdict(address)
  if (!isWrapped) return false

  // The validator makes the deploy or prepare call first. It runs in the node's memory, so nothing is deployed.
  const input = AbiParameters.encode([{ type: 'address' }, ...ERC_1271_INPUT], [address, hash, signature])
  const validator = withArguments(Erc6492.universalSignatureValidatorBytecode, input)
  const verdict = await chain.call(
    { data: validator },
    blockNumber,
    wasApproved ? { isUsable: isValidatorVerdict } : {},
  )
  if (wasApproved && !isValidatorVerdict(verdict)) throw noVerdict(address)
  return verdict.output === '0x01'
}

function isValidatorVerdict({ output, reverted }: Answer): boolean {
  return reverted !== undefined || output === '0x00' || output === '0x01'
}

/** A node that answers `0x` to everything would say so too, so it must show that it runs calls. */
async function hasNoContract(chain: Chain, { address, blockNumber }: SignatureQuery): Promise<boolean> {
  const [code, echo] = await Promise.all([chain.code(address, blockNumber), chain.call(ECHO, blockNumber)])
  return code === '0x' && echo.output === ECHO.data
}

function noVerdict(address: Address): AuthError {
  return new AuthError('CHAIN_UNAVAILABLE', `The chain gave no clear answer for ${address}. Try again shortly.`)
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

import * as AbiParameters from 'ox/AbiParameters'
import type { Chain } from '../chain/chains.ts'
import type { Address } from '../message/address.ts'
import { bytesToHex, type Hex } from '../message/hex.ts'
import { prepareThenCall } from './prepare-then-call.ts'

// ERC-1271's selector is also its answer for "valid". The whole word is compared, or any echo would pass.
const IS_VALID_SIGNATURE = '0x1626ba7e'
const APPROVED = IS_VALID_SIGNATURE.padEnd(66, '0')
const ERC_6492_SUFFIX = '6492'.repeat(16)

interface Question {
  address: Address
  hash: Uint8Array
  signature: Uint8Array
  blockNumber: number
}

/** ERC-1271 and ERC-6492. Whatever the contract does short of approving is `false`; only an outage throws. */
export async function approvedByContract(chain: Chain, question: Question): Promise<boolean> {
  const { address, blockNumber } = question
  const unwrapped = unwrap(bytesToHex(question.signature))
  if (!unwrapped) return false
  const input = AbiParameters.encode(
    [{ type: 'bytes32' }, { type: 'bytes' }],
    [bytesToHex(question.hash), unwrapped.signature],
  )
  const ask = { to: address, data: `${IS_VALID_SIGNATURE}${input.slice(2)}` } as const
  // A plain call goes first: it is all that a deployed account needs, and zkSync takes no other kind.
  if ((await chain.call(ask, blockNumber)) === APPROVED) return true
  if (!unwrapped.prepare) return false
  return (await chain.call({ data: prepareThenCall(unwrapped.prepare, ask) }, blockNumber)) === APPROVED
}

function unwrap(signature: Hex): { signature: Hex; prepare?: { to: Address; data: Hex } } | undefined {
  if (!signature.endsWith(ERC_6492_SUFFIX)) return { signature }
  try {
    const [to, data, inner] = AbiParameters.decode(
      [{ type: 'address' }, { type: 'bytes' }, { type: 'bytes' }],
      signature.slice(0, -ERC_6492_SUFFIX.length) as Hex,
    )
    // Overlapping offsets could decode to more than was sent.
    return data.length + inner.length > signature.length ? undefined : { signature: inner, prepare: { to, data } }
  } catch {
    return undefined
  }
}

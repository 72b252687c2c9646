import { keccak_256 } from '@noble/hashes/sha3.js'
import * as AbiParameters from 'ox/AbiParameters'
import type { Chain } from '../chain/chains.ts'
import { bytesToHex, type Hex } from '../message/hex.ts'

/** A chain as of one block. */
export interface ChainState {
  chain: Chain
  block: number
}

/** Calls a function such as `balanceOf(address)`. Gives `undefined` if it reverts or returns no `type`. */
export async function callContract<Result>(
  { chain, block }: ChainState,
  to: string,
  signature: string,
  args: unknown[],
  type: string,
): Promise<Result | undefined> {
  const selector = bytesToHex(keccak_256(new TextEncoder().encode(signature)).subarray(0, 4))
  const inputs = (signature.match(/\w+(?=[,)])/g) ?? []).map((input) => ({ type: input }))
  const data: Hex = `${selector}${AbiParameters.encode(inputs, args).slice(2)}`
  const output = await chain.call({ to, data }, block)
  try {
    return output && (AbiParameters.decode([{ type }], output)[0] as Result)
  } catch {
    return undefined
  }
}

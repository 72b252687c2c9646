import { keccak_256 } from '@noble/hashes/sha3.js'
import { LRUCache } from 'lru-cache'
import * as AbiParameters from 'ox/AbiParameters'
import type { Chain } from '../../chain/chains.ts'
import { bytesToHex, type Hex } from '../../message/hex.ts'

/** A chain as of one block. */
export interface ChainState {
  chain: Chain
  block: number
  /** True of a token's standard functions. Any other may look at `msg.sender`. */
  isForAnySender?: boolean
}

// The pass asks one function of every user, and hashing its name each time was a twentieth of its work.
const selectors = new LRUCache<string, Hex>({
  max: 1000,
  memoMethod: (signature) => bytesToHex(keccak_256(new TextEncoder().encode(signature)).subarray(0, 4)),
})

export function selectorOf(signature: string): Hex {
  return selectors.memo(signature)
}

/** For a signature such as `balanceOf(address)`, with no tuple in it. */
export function encodeCall(signature: string, args: unknown[]): Hex {
  const inputs = (signature.match(/[\w[\]]+(?=[,)])/g) ?? []).map((type) => ({ type }))
  return `${selectorOf(signature)}${AbiParameters.encode(inputs, args).slice(2)}`
}

/** Gives `undefined` if the function reverts, or its output does not start with a `type`. */
export async function callContract<Result>(
  { chain, block, isForAnySender }: ChainState,
  to: string,
  signature: string,
  args: unknown[],
  type: string,
): Promise<Result | undefined> {
  const { output } = await chain.call({ to, data: encodeCall(signature, args) }, block, {
    isShared: true,
    isForAnySender,
  })
  try {
    return output && (AbiParameters.decode([{ type }], output)[0] as Result)
  } catch {
    return undefined
  }
}

import { keccak_256 } from '@noble/hashes/sha3.js'
import { LRUCache } from 'lru-cache'
import * as AbiParameters from 'ox/AbiParameters'
import type { Chain } from '../../chain/chains.ts'
import { isSure } from '../../chain/node.ts'
import { isWords, WORD_DIGITS } from '../../chain/words.ts'
import { bytesToHex, type Hex } from '../../message/hex.ts'

/** A chain as of one block. */
export interface ChainState {
  chain: Chain
  block: number
  /** True of a token's standard functions. Any other may look at `msg.sender`. */
  isForAnySender?: boolean
}

// The role sync asks one function of every user, and hashing its name each time was a twentieth of its work.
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

/**
 * The first word that a function returns, or that the contract itself reverted. Anything else gives `undefined`:
 * an address with no contract answers `0x`, but so does a node that is at fault.
 */
export async function callForAmount(
  { chain, block, isForAnySender }: ChainState,
  to: string,
  data: Hex,
): Promise<bigint | 'reverted' | undefined> {
  const { output, reverted } = await chain.call({ to, data }, block, {
    isShared: true,
    isForAnySender,
    isUsable: isSure,
  })
  if (isWords(output)) return BigInt(output.slice(0, 2 + WORD_DIGITS))
  return reverted && 'reverted'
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

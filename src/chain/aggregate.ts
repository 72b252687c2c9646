// Multicall3's aggregate3, written out because a general ABI coder would be most of a role sync's work.
import { keccak_256 } from '@noble/hashes/sha3.js'
import { hexToBytes } from '@noble/hashes/utils.js'
import { bytesToHex, type Hex } from '../message/hex.ts'
import { isWords, toWord, WORD_BYTES, WORD_DIGITS } from './words.ts'

export interface Part {
  to: string
  data: Hex
}

export const MULTICALL = '0xcA11bde05977b3631167028862bE2a173976CA11'
// Whatever else a chain has at that address could make up any balance. These are the public build, and viem's.
const CODE_HASHES = [
  '0xd5c15df687b16f2ff992fc8d767b4216323184a2bbc6ee2f9c398c318e770891',
  '0x5a29a1eb2f59e45e4249b938c8192cac0d2bd32398e1afa03f302a867db692ea',
]
const AGGREGATE3 = '0x82ad56cb'
const GET_ETH_BALANCE = '0x4d2301cc'

export function isMulticall(code: Hex): boolean {
  return code.length % 2 === 0 && CODE_HASHES.includes(bytesToHex(keccak_256(hexToBytes(code.slice(2)))))
}

export function balancePart(address: string): Part {
  return { to: MULTICALL, data: `${GET_ETH_BALANCE}${toWord(address)}` }
}

/** The call of `aggregate3((address target, bool allowFailure, bytes callData)[])`. */
export function encodeAggregate(parts: Part[]): Part {
  const [allowFailure, dataOffset] = [toWord(1), toWord(3 * WORD_BYTES)]
  let [offsets, tuples] = ['', '']
  for (const { to, data } of parts) {
    const digits = data.slice(2)
    const padded = digits.padEnd(Math.ceil(digits.length / WORD_DIGITS) * WORD_DIGITS, '0')
    offsets += toWord(parts.length * WORD_BYTES + tuples.length / 2)
    tuples += `${toWord(to)}${allowFailure}${dataOffset}${toWord(digits.length / 2)}${padded}`
  }
  return { to: MULTICALL, data: `${AGGREGATE3}${toWord(WORD_BYTES)}${toWord(parts.length)}${offsets}${tuples}` }
}

/** From `(bool success, bytes returnData)[]`, the output of each part that succeeded. Gives `undefined` if it is malformed. */
export function decodeAggregate(output: Hex | undefined, count: number): (Hex | undefined)[] | undefined {
  if (!isWords(output)) return undefined
  // Past the end, these give `NaN` and too short a text.
  const digitsAt = (byte: number, length: number): string => output.slice(2 + 2 * byte, 2 + 2 * (byte + length))
  const numberAt = (byte: number): number => Number.parseInt(digitsAt(byte, WORD_BYTES), 16)
  if (numberAt(0) !== WORD_BYTES || numberAt(WORD_BYTES) !== count) return undefined

  const list = 2 * WORD_BYTES
  const outputs: (Hex | undefined)[] = []
  let tuple = list + count * WORD_BYTES
  for (let index = 0; index < count; index++) {
    const [success, length] = [numberAt(tuple), numberAt(tuple + 2 * WORD_BYTES)]
    const digits = digitsAt(tuple + 3 * WORD_BYTES, length)
    const isInPlace = list + numberAt(list + index * WORD_BYTES) === tuple
    if (!isInPlace || success > 1 || digits.length !== 2 * length) return undefined
    outputs.push(success === 1 ? `0x${digits}` : undefined)
    tuple += (3 + Math.ceil(length / WORD_BYTES)) * WORD_BYTES
  }
  return outputs
}

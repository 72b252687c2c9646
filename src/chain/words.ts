// The ABI's unit: a word of 32 bytes.
import type { Hex } from '../message/hex.ts'

export const WORD_BYTES = 32
export const WORD_DIGITS = 64

/** A whole number or an address, as the ABI has it. */
export function toWord(value: number | bigint | string): string {
  return (typeof value === 'string' ? value.slice(2).toLowerCase() : value.toString(16)).padStart(WORD_DIGITS, '0')
}

/** Whether an output is one or more of the ABI's words, as every amount is. */
export function isWords(output: Hex | undefined): output is Hex {
  return output !== undefined && output.length > 2 && (output.length - 2) % WORD_DIGITS === 0
}

// What a cell holds. Only the parser says what is an account: the looser tests here can refuse a line, and never choose one.
import { dropInvisible } from '../../../util/text.ts'
import { isEnsName } from '../../../verify/families.ts'
import { readAccount, type TypedAccount } from '../accounts.ts'

const SHORTEST_ADDRESS = 32

/** A spreadsheet's user keeps an address from becoming a number with an apostrophe. */
export function readAccountCell(cell: string): TypedAccount {
  return readAccount(cell.replace(/^'/, ''))
}

export function isAccount(cell = ''): boolean {
  try {
    return cell.length >= SHORTEST_ADDRESS && Boolean(readAccountCell(cell))
  } catch {
    return false
  }
}

/** The addresses among a cell's words, whatever their checksums. The start of a transaction's hash is none. */
export function findAddresses(cell: string): string[] {
  if (cell.length < SHORTEST_ADDRESS) return []
  const words =
    dropInvisible(cell).match(/0x[\da-f]{40}(?![\da-f]{24})|(?<![\da-z])(?!\d+\b)[\da-z]{32,44}(?![\da-z])/gi) ?? []
  return words.filter((word) => isAccount(/^0x/i.test(word) ? word.toLowerCase() : word))
}

/** Whether any of it may be meant as an account: mistyped, cut short, turned into a number, or an ENS name. */
export function mayHoldAccount(cell = ''): boolean {
  const text = dropInvisible(cell)
  return /\b0x[\da-f]{3}|0x\w{8}|[\da-z]{32}|\d[.,]\d+E\+\d/i.test(text) || isEnsName(text)
}

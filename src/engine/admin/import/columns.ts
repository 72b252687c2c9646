// Where the members start and which column is which, by the header if there is one, and else by what the cells hold.
import { AuthError } from '../../../errors.ts'
import { EXPORT_HEADER } from '../export.ts'
import { isAccount, mayHoldAccount } from './cells.ts'
import type { Row } from './rows.ts'

export interface Columns {
  /** The rows above the header, or above the first member. */
  titles: Row[]
  header: Row | undefined
  isOwnExport: boolean
  account: number
  /** Each of these may have no column, or several. */
  name: number[]
  email: number[]
  roles: number[]
  disabled: number[]
}

const NAMES = {
  account:
    /^(?:(?:wallet|holder|owner|member|public|eth|ethereum|evm|sol|solana)?(?:address|account|wallet)(?:es|s)?|holder|owner)$/,
  name: /^(?:full|display|member|user)?name$/,
  email: /^email(?:address)?$/,
  roles: /^roles?$/,
  disabled: /^(?:disabled|banned)$/,
}

export const ONE_COLUMN: Columns = {
  titles: [],
  header: undefined,
  isOwnExport: false,
  account: 0,
  name: [],
  email: [],
  roles: [],
  disabled: [],
}

/** `head` is the file's first rows. */
export function findColumns(head: Row[]): Columns {
  const firstData = head.findIndex(({ cells }) => cells.some(mayHoldAccount))
  const headerAt = findHeader(head, firstData)
  const header = head[headerAt]
  if (!header && firstData < 0)
    throw new AuthError('BAD_REQUEST', 'No address was found in the file. It must be CSV, or one address to a line.')
  const keys = toKeys(header?.cells ?? [])
  const named = (name: keyof typeof NAMES): number[] =>
    keys.flatMap((key, index) => (NAMES[name].test(key) ? index : []))
  const optional = { name: named('name'), email: named('email'), roles: named('roles'), disabled: named('disabled') }
  return {
    titles: head.slice(0, header ? headerAt : firstData),
    header,
    isOwnExport: keys.join() === toKeys(EXPORT_HEADER).join(),
    account: findAccountColumn(
      head.slice(header ? headerAt + 1 : firstData),
      named('account'),
      Object.values(optional).flat(),
    ),
    ...optional,
  }
}

function findHeader(head: Row[], firstData: number): number {
  const namesOne = ({ cells }: Row, pattern: RegExp): boolean =>
    !cells.some(mayHoldAccount) && toKeys(cells).some((key) => pattern.test(key))
  // A title may name the token's contract, but rows of addresses above a header are members.
  const named = head.findIndex((row) => namesOne(row, NAMES.account))
  const column = toKeys(head[named]?.cells ?? []).findIndex((key) => NAMES.account.test(key))
  if (named >= 0 && !head.slice(0, named).some(({ cells }) => isAccount(cells[column]))) return named
  const above = head[firstData - 1]
  return above && Object.values(NAMES).some((pattern) => namesOne(above, pattern)) ? firstData - 1 : -1
}

function findAccountColumn(rows: Row[], named: number[], namedOtherwise: number[]): number {
  const holding = (test: (cell: string) => boolean): number[] =>
    [...new Set(rows.flatMap(({ cells }) => cells.flatMap((cell, index) => (test(cell) ? index : []))))].sort(
      (a, b) => a - b,
    )
  const filled = holding(isAccount)
  // The best evidence first. The last only says which cell a refusal is about.
  const candidates = [
    filled.filter((index) => named.includes(index)),
    named,
    filled.filter((index) => !namedOtherwise.includes(index)),
    filled,
    holding(mayHoldAccount).slice(0, 1),
  ]
  const [column = 0, rival] = candidates.find((found) => found.length > 0) ?? []
  if (rival === undefined) return column
  // Two columns with as good a claim, such as From and To, are not guessed between.
  const { line } = rows.find(({ cells }) => isAccount(cells[rival])) ?? rows[0] ?? { line: 1 }
  const cure = 'Keep one to a row, or head the right column "address" and no other.'
  throw new AuthError(
    'BAD_REQUEST',
    `Columns ${column + 1} and ${rival + 1} both hold addresses, from line ${line}. ${cure}`,
  )
}

function toKeys(cells: readonly string[]): string[] {
  return cells.map((cell) => cell.toLowerCase().replace(/[^a-z]/g, ''))
}

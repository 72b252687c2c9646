// Which column is which, by the header if there is one, and else by what the cells hold.
import { AuthError } from '../../../errors.ts'
import { looksLikeAccount, type Row } from './rows.ts'

export interface Columns {
  /** The index of the first row that is neither a title nor the header. */
  start: number
  header: string[] | undefined
  account: number
  /** These are -1 if there is none. */
  name: number
  email: number
  roles: number
  disabled: number
}

const NAMES = {
  account:
    /^(?:(?:wallet|holder|owner|member|public|eth|ethereum|evm|sol|solana)?(?:address|account|wallet)(?:es|s)?|holder|owner)$/,
  name: /^(?:full|display|member|user)?name$/,
  email: /^email(?:address)?$/,
  roles: /^roles?$/,
  disabled: /^(?:disabled|banned)$/,
}

/** `head` is the file's first rows. */
export function findColumns(head: Row[]): Columns {
  const firstData = head.findIndex(({ cells }) => cells.some(looksLikeAccount))
  const headerAt = findHeader(head, firstData)
  const header = head[headerAt]?.cells
  const start = header ? headerAt + 1 : firstData
  if (start < 0)
    throw new AuthError('BAD_REQUEST', 'No address was found in the file. It must be CSV, or one address to a line.')

  const keys = toKeys(header ?? [])
  const indexes = [...(head[start]?.cells ?? header ?? []).keys()]
  const filled = indexes.filter((index) => head.slice(start).some(({ cells }) => looksLikeAccount(cells[index] ?? '')))
  const isNamed = (index: number): boolean => NAMES.account.test(keys[index] ?? '')
  const isUnnamed = (index: number): boolean => !Object.values(NAMES).some((pattern) => pattern.test(keys[index] ?? ''))
  const isWhole = (index: number): boolean =>
    head.slice(start).some(({ cells }) => /^'?[\w:]{32,}$/.test(cells[index] ?? ''))
  // The best evidence first. Two columns with as good a claim, such as From and To, are not guessed between.
  const candidates = [
    filled.filter(isNamed),
    [...keys.keys()].filter(isNamed),
    filled.filter(isUnnamed).filter(isWhole),
    filled,
  ]
  const [account = 0, rival] = candidates.find((found) => found.length > 0) ?? []
  if (rival !== undefined) {
    const cure = 'Keep one to a row, or head the right column "address" and no other.'
    throw new AuthError(
      'BAD_REQUEST',
      `Columns ${account + 1} and ${rival + 1} both hold addresses, from line ${head[start]?.line}. ${cure}`,
    )
  }
  const find = (name: keyof typeof NAMES): number => keys.findIndex((key) => NAMES[name].test(key))
  return {
    start,
    header,
    account,
    name: find('name'),
    email: find('email'),
    roles: find('roles'),
    disabled: find('disabled'),
  }
}

function findHeader(head: Row[], firstData: number): number {
  const namesOne = ({ cells }: Row, pattern: RegExp): boolean =>
    !cells.some(looksLikeAccount) && toKeys(cells).some((key) => pattern.test(key))
  // A title may name the token's contract, but rows of addresses above a header are members.
  const named = head.findIndex((row) => namesOne(row, NAMES.account))
  const column = toKeys(head[named]?.cells ?? []).findIndex((key) => NAMES.account.test(key))
  if (named >= 0 && !head.slice(0, named).some(({ cells }) => looksLikeAccount(cells[column] ?? ''))) return named
  const above = head[firstData - 1]
  return above && Object.values(NAMES).some((pattern) => namesOne(above, pattern)) ? firstData - 1 : -1
}

function toKeys(cells: string[]): string[] {
  return cells.map((cell) => cell.toLowerCase().replace(/[^a-z]/g, ''))
}

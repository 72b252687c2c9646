// Where the members start and which column is which, by the header if there is one, and else by what the cells hold.
import { AuthError, quote } from '../../../errors.ts'
import { EXPORT_HEADER } from '../export.ts'
import { isAccount, mayHoldAccount, readAccountCell } from './cells.ts'
import type { Row } from './rows.ts'

/** The headings of the columns that are stored, as `toKeys` gives them. */
const STORED = {
  name: /^(?:full|display|member|user)?name$/,
  firstName: /^(?:first|given|fore)names?$/,
  middleName: /^middlenames?$/,
  lastName: /^(?:last|family|sur)names?$/,
  email: /^email(?:address)?$/,
  roles: /^roles?$/,
  disabled: /^(?:disabled|banned)$/,
}
/** And of those that only lead to a warning. */
const NOTED = {
  balance: /^(?:token|ui|raw)?(?:amount|balance|quantity)(?:raw|string)?$/,
  expires: /expir|until$|^end(?:s|sat|son|date)?$|^validto$/,
  tokenAccount: /tokenaccount|^ata$/,
}
const ACCOUNT =
  /^(?:(?:wallet|holder|owner|member|public|eth|ethereum|evm|sol|solana)?(?:address|account|wallet)(?:es|s)?|holder|owner)$/
// Every release's export has these.
const EXPORT_KEYS = ['account', 'name', 'email', 'roles', 'disabled', 'id', 'created']

/** Each kind may have no column, or several. */
type Named = Record<keyof typeof STORED | keyof typeof NOTED, number[]>

export interface Columns extends Named {
  /** The rows above the header, or above the first member. */
  titles: Row[]
  header: Row | undefined
  isOwnExport: boolean
  /** Beside "Surname" with no "First name", "Name" is the first name. */
  isNameFirst: boolean
  account: number
  /** Those that are stored, besides the account's. */
  optional: number[]
  /** Those that are stored, and those that our own export has only for its reader. */
  accountedFor: Set<number>
}

export const ONE_COLUMN: Columns = {
  titles: [],
  header: undefined,
  isOwnExport: false,
  isNameFirst: false,
  account: 0,
  optional: [],
  accountedFor: new Set([0]),
  ...findNamed({ ...STORED, ...NOTED }, []),
}

/** `head` is the file's first rows. */
export function findColumns(head: Row[]): Columns {
  const firstData = head.findIndex(({ cells }) => cells.some(mayHoldAccount))
  const headerAt = findHeader(head, firstData)
  const header = head[headerAt]
  if (!header && firstData < 0)
    throw new AuthError('BAD_REQUEST', 'No address was found in the file. It must be CSV, or one address to a line.')
  const keys = toKeys(header?.cells ?? [])
  const stored = findNamed(STORED, keys)
  const optional = Object.values(stored).flat()
  const isOwnExport = EXPORT_KEYS.every((key) => keys.includes(key))
  const account = isOwnExport
    ? keys.indexOf('account')
    : findAccountColumn(head.slice(header ? headerAt + 1 : firstData), header?.cells ?? [], optional)
  const exportKeys = [toKeys(EXPORT_HEADER), EXPORT_KEYS].find((all) => all.every((key) => keys.includes(key)))
  const exported = exportKeys?.map((key) => keys.indexOf(key)) ?? []
  return {
    titles: head.slice(0, header ? headerAt : firstData),
    header,
    isOwnExport,
    isNameFirst: keys[stored.name[0] ?? -1] === 'name' && stored.lastName.length > 0 && stored.firstName.length === 0,
    account,
    optional,
    accountedFor: new Set([account, ...optional, ...exported]),
    ...stored,
    ...findNamed(NOTED, keys),
  }
}

function findNamed<Kind extends string>(patterns: Record<Kind, RegExp>, keys: string[]): Record<Kind, number[]> {
  const entries = Object.entries<RegExp>(patterns).map(([kind, pattern]) => [kind, indexesOf(pattern, keys)])
  return Object.fromEntries(entries)
}

function indexesOf(pattern: RegExp, keys: string[]): number[] {
  return keys.flatMap((key, index) => (pattern.test(key) ? index : []))
}

function findHeader(head: Row[], firstData: number): number {
  const namesOne = ({ cells }: Row, pattern: RegExp): boolean =>
    !cells.some(mayHoldAccount) && toKeys(cells).some((key) => pattern.test(key))
  // A title may name the token's contract, but rows of addresses above a header are members.
  const named = head.findIndex((row) => namesOne(row, ACCOUNT))
  const column = toKeys(head[named]?.cells ?? []).findIndex((key) => ACCOUNT.test(key))
  if (named >= 0 && !head.slice(0, named).some(({ cells }) => isAccount(cells[column]))) return named
  const above = head[firstData - 1]
  const patterns = [ACCOUNT, ...Object.values({ ...STORED, ...NOTED })]
  return above && patterns.some((pattern) => namesOne(above, pattern)) ? firstData - 1 : -1
}

function findAccountColumn(rows: Row[], headings: string[], namedOtherwise: number[]): number {
  const holding = (test: (cell: string) => boolean): number[] =>
    [...new Set(rows.flatMap(({ cells }) => cells.flatMap((cell, index) => (test(cell) ? index : []))))].sort(
      (a, b) => a - b,
    )
  const keys = toKeys(headings)
  const named = indexesOf(ACCOUNT, keys)
  const filled = holding(isAccount)
  // The best evidence first. The last only says which cell a refusal is about.
  const candidates = [
    filled.filter((index) => named.includes(index)),
    named,
    filled.filter((index) => !namedOtherwise.includes(index)),
    filled,
    holding(mayHoldAccount).slice(0, 1),
  ]
  const rivals = candidates.find((found) => found.length > 0) ?? []
  const [column = 0, rival] = rivals
  if (rival === undefined) return column
  const chosen = findSolanaOwners(rows, rivals, keys) ?? findFullerSpelling(rows, rivals)
  if (chosen !== undefined) return chosen
  // Two columns with as good a claim, such as From and To, are not guessed between.
  const { line } = rows.find(({ cells }) => isAccount(cells[rival])) ?? rows[0] ?? { line: 1 }
  const [one, other] = [column, rival].map(
    (index) => `${index + 1}${headings[index] ? ` (${quote(headings[index])})` : ''}`,
  )
  const fix = "Keep the one that has the members' own wallets, and delete the other."
  throw new AuthError('BAD_REQUEST', `Columns ${one} and ${other} both hold addresses, from line ${line}. ${fix}`)
}

/** A Solana token's holders are listed by token account, which cannot sign in, with the wallet that owns it beside it. */
function findSolanaOwners(rows: Row[], rivals: number[], keys: string[]): number | undefined {
  const owners = rivals.filter((index) => /owner|holder|wallet/.test(keys[index] ?? ''))
  const accounts = rows.flatMap(({ cells }) => rivals.map((index) => cells[index] ?? '')).filter(isAccount)
  const isSolana = accounts.length > 0 && accounts.every((cell) => readAccountCell(cell).account.startsWith('solana:'))
  return isSolana && owners.length === 1 && keys.some((key) => NOTED.balance.test(key)) ? owners[0] : undefined
}

/** What is left of our export may have each address twice. Only the longer spelling tells a contract from a key. */
function findFullerSpelling(rows: Row[], rivals: number[]): number | undefined {
  return rivals.find((fuller) =>
    rows.every(({ cells }) => rivals.every((other) => cells[fuller]?.endsWith(cells[other] ?? ''))),
  )
}

function toKeys(cells: readonly string[]): string[] {
  return cells.map((cell) => cell.toLowerCase().replace(/[^a-z]/g, ''))
}

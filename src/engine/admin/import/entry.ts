// From one row to the member that it lists. Whatever is unclear in it is a fault.
import { ROLE_NAME, ROLE_NAME_RULE } from '../../../access/rules.ts'
import { AuthError, quote } from '../../../errors.ts'
import { UNREADABLE } from '../../../util/text.ts'
import { readInput } from '../../core/inputs.ts'
import type { Member } from '../../core/store/imports.ts'
import type { TypedAccount } from '../accounts.ts'
import { unguardCell } from '../export.ts'
import { findAddresses, readAccountCell } from './cells.ts'
import type { Columns } from './columns.ts'
import type { Row } from './rows.ts'
import { describeLoss } from './warnings.ts'

export interface Entry extends Omit<Member, 'account' | 'address'> {
  typed: TypedAccount
  /** The addresses in columns that the header gives to something else, such as a referrer. */
  others: { column: number; address: string }[]
  /** A warning for each further name or email in the row. */
  losses: string[]
  /** `undefined` if the row gives no balance. */
  hasBalance: boolean | undefined
}

type Read = (indexes: number[]) => string[]

// As in `0`, `0.00`, `0,0`, `0E-18` and `0 USDC`.
const ZERO = /^['$-]?[.,]?0[0.,]*(?:e[+-]?\d+)?(?: ?[a-z]+)?$/i

export function readEntry({ line, cells }: Row, columns: Columns, rolesInUse: string[]): Entry {
  const read: Read = (indexes) => indexes.map((index) => unguardCell(cells[index] ?? '')).filter(Boolean)
  if (!cells[columns.account]) throw fault('It has no address. Fill that in, or delete the row.')
  const typed = readAccountCell(cells[columns.account] ?? '')
  const others = findOtherAddresses(cells, columns, typed.address)
  // A separator inside a name has then moved the rest of the row along, perhaps into the roles.
  if (columns.optional.length > 0 && cells.length > Number(columns.header?.cells.length))
    throw fault(
      'It has more cells than the header. Put quotes around a cell that holds the separator, or head each column.',
    )

  const [names, emails] = [readNames(read, columns), read(columns.email)]
  const [name, email] = [names[0] ?? null, emails[0] ?? null]
  if (`${name}${email}`.includes(UNREADABLE))
    throw fault('The name or email is in an unknown encoding. Save the file as CSV UTF-8.')
  if (name || email) readInput('profile', { name, email })
  const roles = read(columns.roles).flatMap((cell) => splitRoles(cell, columns, rolesInUse))
  const misnamed = roles.find((role) => !ROLE_NAME.test(role))
  if (misnamed) throw fault(`The role ${quote(misnamed)} ${ROLE_NAME_RULE}.`)
  if (roles.length > 0) readInput('importOptions', { roles })
  const bans = read(columns.disabled)
  if (!bans.every((cell) => /^(?:true|yes|1|false|no|0)$/i.test(cell))) throw fault('disabled must be true or false.')
  const balances = read(columns.balance)
  return {
    line,
    typed,
    others,
    name,
    email,
    roles,
    isDisabled: bans.length > 0 ? bans.some((cell) => /^[ty1]/i.test(cell)) : undefined,
    losses: [...describeFurther('name', names), ...describeFurther('email', emails)],
    hasBalance: balances.length > 0 ? !balances.every((cell) => ZERO.test(cell)) : undefined,
  }
}

/** Each name that the row gives, and first the one to store. */
function readNames(read: Read, { name, firstName, middleName, lastName, isNameFirst }: Columns): string[] {
  const tidy = (text: string): string => text.replace(/\s+/g, ' ')
  const whole = read(name).map(tidy)
  const parts = read([...firstName, ...middleName, ...lastName]).map(tidy)
  const missing = parts.filter((part) => !` ${whole[0] ?? ''} `.replaceAll(',', ' ').includes(` ${part} `))
  if (missing.length === 0) return whole
  if (isNameFirst) return [[...whole.slice(0, 1), ...missing].join(' '), ...whole.slice(1)]
  return [...whole, parts.join(' ')]
}

function describeFurther(field: 'name' | 'email', [kept = '', ...further]: string[]): string[] {
  return further.filter((lost) => lost !== kept).map((lost) => describeLoss(field, lost, 'the row also has', kept))
}

function findOtherAddresses(cells: string[], columns: Columns, own: string): Entry['others'] {
  const { account, header, isOwnExport, optional } = columns
  return cells.flatMap((cell, column) => {
    // A user may have taken an address for their name.
    if (column === account || (isOwnExport && optional.includes(column)) || cell === own) return []
    const address = findAddresses(cell).find((found) => found.toLowerCase() !== own.toLowerCase())
    if (!address) return []
    if (header?.cells[column]) return { column, address }
    throw fault(`It has a second address, ${address}. Keep only the member's own wallet in each row.`)
  })
}

/** A space may be between two roles, but also inside a remark such as "former admin". */
function splitRoles(cell: string, { isOwnExport }: Columns, rolesInUse: string[]): string[] {
  return cell.split(/[,;|\n]/).flatMap((part) => {
    const words = part.split(/\s+/).filter(Boolean)
    if (words.length < 2 || isOwnExport || words.every((word) => rolesInUse.includes(word))) return words
    throw fault(`${quote(part.trim())} is not a role. A role is one word, and commas or semicolons go between several.`)
  })
}

function fault(message: string): AuthError {
  return new AuthError('BAD_REQUEST', message)
}

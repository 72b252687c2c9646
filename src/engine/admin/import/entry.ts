// From one row to the member that it lists. Whatever is unclear in it is a fault.
import { AuthError, quote } from '../../../errors.ts'
import { UNREADABLE } from '../../../util/text.ts'
import { readInput } from '../../core/inputs.ts'
import type { Member } from '../../core/store/imports.ts'
import type { TypedAccount } from '../accounts.ts'
import { unguardCell } from '../export.ts'
import { findAddresses, readAccountCell } from './cells.ts'
import type { Columns } from './columns.ts'
import type { Row } from './rows.ts'

export interface Entry extends Omit<Member, 'account' | 'address'> {
  typed: TypedAccount
  /** An address in a column that the header gives to something else, such as a referrer. */
  other: { column: string; address: string } | undefined
}

export function readEntry({ cells }: Row, columns: Columns, rolesInUse: string[]): Entry {
  const read = (indexes: number[]): string[] => indexes.map((index) => unguardCell(cells[index] ?? '')).filter(Boolean)
  const typed = readAccountCell(cells[columns.account] ?? '')
  const other = findOtherAddress(cells, columns, typed.address)
  // A separator inside a name has then moved the rest of the row along, perhaps into the roles.
  const hasOptionalColumns = [columns.name, columns.email, columns.roles, columns.disabled].some(
    ({ length }) => length > 0,
  )
  if (hasOptionalColumns && cells.length > Number(columns.header?.cells.length))
    throw fault(
      'It has more cells than the header. Put quotes around a cell that holds the separator, or head each column.',
    )

  const [name, email] = [read(columns.name)[0]?.replace(/\s+/g, ' ') ?? null, read(columns.email)[0] ?? null]
  if (`${name}${email}`.includes(UNREADABLE))
    throw fault('The name or email is in an unknown encoding. Save the file as CSV UTF-8.')
  if (name || email) readInput('profile', { name, email })
  const roles = read(columns.roles).flatMap((cell) => splitRoles(cell, columns, rolesInUse))
  if (roles.length > 0) readInput('importOptions', { roles })
  const bans = read(columns.disabled)
  if (!bans.every((cell) => /^(?:true|yes|1|false|no|0)$/i.test(cell))) throw fault('disabled must be true or false.')
  return { typed, other, name, email, roles, isDisabled: bans.some((cell) => /^[ty1]/i.test(cell)) }
}

function findOtherAddress(cells: string[], { account, header }: Columns, own: string): Entry['other'] {
  let other: Entry['other']
  for (const [index, cell] of cells.entries()) {
    const address = index !== account && findAddresses(cell).find((found) => found.toLowerCase() !== own.toLowerCase())
    if (!address) continue
    const column = header?.cells[index]
    if (!column)
      throw fault(`It has a second address, ${address}. Keep one to a row, or head the right column "address".`)
    other ??= { column, address }
  }
  return other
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

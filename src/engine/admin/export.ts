import { paged } from '../../util/paged.ts'
import { readInput } from '../core/inputs.ts'
import { toTime } from '../core/public-shapes.ts'
import type { UserRecord } from '../core/store/users.ts'
import type { Operator } from './operator.ts'
import { toUserFilter } from './user-filter.ts'

// A spreadsheet runs a cell that starts with one of these as a formula, and takes one after an apostrophe for text.
const FORMULA = /^'*[=+\-@＝＋－＠]/

/** Programs may read these by their place, so new ones go at the end. */
export const EXPORT_HEADER = [
  'account',
  'name',
  'email',
  'roles',
  'disabled',
  'id',
  'created',
  'address',
  'roles_by_rule',
]

/** The lines of a CSV file that `importUsers` reads: one for each account. */
export async function* exportUsers({ engine }: Operator, input: unknown = {}): AsyncIterable<string> {
  const filter = await toUserFilter(engine, readInput('userFilter', input))
  yield `${EXPORT_HEADER.join()}\n`
  for await (const user of paged<UserRecord>((page) => engine.store.listUsers({ ...filter, ...page }))) {
    const cells = [toCell(user.name), toCell(user.email), user.grantedRoles.join(' '), user.disabledAt !== null]
    for (const { account, address } of user.accounts)
      yield `${[account, ...cells, user.id, toTime(user.createdAt), address, user.heldRoles.join(' ')].join()}\n`
  }
}

function toCell(text: string | null): string {
  return text === null ? '' : `"${FORMULA.test(text) ? "'" : ''}${text.replaceAll('"', '""')}"`
}

export function unguardCell(cell: string): string {
  return cell.startsWith("'") && FORMULA.test(cell) ? cell.slice(1) : cell
}

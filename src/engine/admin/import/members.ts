// From a file to the members that it lists. Every bad row is found before anything is stored.
import { AuthError } from '../../../errors.ts'
import { decodeSpreadsheet, UNREADABLE } from '../../../util/text.ts'
import { parseAccount } from '../../../verify/families.ts'
import { readInput } from '../../core/inputs.ts'
import type { Member } from '../../core/store/imports.ts'
import { unguardCell } from '../export.ts'
import { type Columns, findColumns } from './columns.ts'
import { type Row, readRows } from './rows.ts'

const MAX_ROWS = 500_000
const HEAD_ROWS = 50
const MAX_FAULTS_SHOWN = 10

export async function readMembers(
  file: Uint8Array | string,
  roles: string[],
  onProgress: (rows: number) => void,
): Promise<{ members: Member[]; repeated: number }> {
  const members = new Map<string, Member>()
  const faults: string[] = []
  let [count, faultCount] = [0, 0]
  for await (const [row, columns] of readDataRows(toText(file))) {
    if (++count > MAX_ROWS)
      throw new AuthError(
        'TOO_LARGE',
        `An import can have up to ${MAX_ROWS.toLocaleString('en')} rows. Split the file.`,
      )
    if (count % 10_000 === 0) onProgress(count)
    try {
      const member = toMember(row, columns, roles)
      members.set(member.account, merge(members.get(member.account), member))
    } catch (error) {
      if (++faultCount <= MAX_FAULTS_SHOWN) faults.push(`Line ${row.line}: ${(error as AuthError).message}`)
    }
  }
  if (faultCount === 0) return { members: [...members.values()], repeated: count - members.size }
  const more = faultCount > faults.length ? [`${faultCount - faults.length} more rows are bad.`] : []
  throw new AuthError('BAD_REQUEST', ['Nothing was imported.', ...faults, ...more].join('\n'))
}

function toText(file: Uint8Array | string): string {
  const text = typeof file === 'string' ? file : decodeSpreadsheet(file)
  if (!text.includes('\0')) return text
  throw new AuthError('BAD_REQUEST', 'The file is not text. If it is a workbook, save it as CSV.')
}

async function* readDataRows(text: string): AsyncIterable<[Row, Columns]> {
  const head: Row[] = []
  for await (const row of readRows(text)) if (head.push(row) === HEAD_ROWS) break
  const columns = findColumns(head)
  const header = columns.header?.join()
  let index = 0
  for await (const row of readRows(text)) {
    // Joined files repeat their header.
    if (index++ >= columns.start && row.cells.join() !== header) yield [row, columns]
  }
}

function toMember({ cells }: Row, columns: Columns, everyonesRoles: string[]): Member {
  const read = (index: number): string | null => unguardCell(cells[index] ?? '') || null
  // A spreadsheet's user keeps an address from becoming a number with an apostrophe.
  const { account, address } = parseAccount((cells[columns.account] ?? '').replace(/^'/, '').replace(/^0X/, '0x'))
  const [name, email] = [read(columns.name)?.replace(/\s+/g, ' ') ?? null, read(columns.email)]
  if (`${name}${email}`.includes(UNREADABLE))
    throw new AuthError('BAD_REQUEST', 'The name or email is in an unknown encoding. Save the file as CSV UTF-8.')
  if (name || email) readInput('profile', { name, email })
  const own = read(columns.roles)
    ?.split(/[\s,;|]+/)
    .filter(Boolean)
  if (own) readInput('importOptions', { roles: own })
  const disabled = read(columns.disabled) ?? 'false'
  if (!/^(?:true|yes|1|false|no|0)$/i.test(disabled))
    throw new AuthError('BAD_REQUEST', 'disabled must be true or false.')
  const roles = own ? [...new Set([...everyonesRoles, ...own])] : everyonesRoles
  return { account, address, name, email, roles, isDisabled: /^[ty1]/i.test(disabled) }
}

function merge(earlier: Member | undefined, member: Member): Member {
  if (!earlier) return member
  return {
    ...earlier,
    name: earlier.name ?? member.name,
    email: earlier.email ?? member.email,
    roles: [...new Set([...earlier.roles, ...member.roles])],
    isDisabled: earlier.isDisabled || member.isDisabled,
  }
}

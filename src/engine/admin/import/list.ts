// From a file to the members that it lists. Each line is empty, a title, the header, a member or a fault, and every fault
// is found before anything is stored.
import { AuthError, quote } from '../../../errors.ts'
import { inBatches } from '../../../util/paged.ts'
import { decodeSpreadsheet } from '../../../util/text.ts'
import type { Engine } from '../../core/engine.ts'
import type { Member } from '../../core/store/imports.ts'
import type { OwnedAccount } from '../../core/store/listings.ts'
import { listRolesInUse } from '../../roles/in-use.ts'
import { chooseAccount } from '../accounts.ts'
import { findAddresses, mayHoldAccount } from './cells.ts'
import { type Columns, findColumns, ONE_COLUMN } from './columns.ts'
import { type Entry, readEntry } from './entry.ts'
import { trackLeftOut } from './left-out.ts'
import { isRunOfWords, type Row, readRows } from './rows.ts'
import { createWarnings, describeLoss, type Warnings } from './warnings.ts'

interface Listed extends Member, Pick<Entry, 'hasBalance'> {}

interface List {
  /** By account, in the file's order. */
  members: Map<string, Listed>
  /** How many rows list a member. */
  count: number
  /** Each set of roles that members have, by its names. They share it, since a list of each one's own would fill the heap. */
  roleSets: Map<string, string[]>
  warnings: Warnings
}

const MAX_ROWS = 500_000
// A sign-in takes several turns of the event loop, and may wait for a batch at each.
const ROWS_AT_ONCE = 100
const HEAD_ROWS = 50
const MAX_FAULTS_SHOWN = 10

export async function readList(
  engine: Engine,
  file: Uint8Array | string,
  everyonesRoles: string[],
  onProgress: (rows: number) => void,
): Promise<List> {
  const text = toText(file)
  const columns = isRunOfWords(text) ? ONE_COLUMN : findColumns(await readHead(text))
  const rolesInUse = [...everyonesRoles, ...(await listRolesInUse(engine))]
  const list: List = { members: new Map(), count: 0, roleSets: new Map(), warnings: createWarnings() }
  const leftOut = trackLeftOut(columns)
  const faults: string[] = []
  let faultCount = 0
  function attempt<Result>(line: number, work: () => Result): Result[] {
    try {
      return [work()]
    } catch (error) {
      if (!(error instanceof AuthError)) throw error
      if (++faultCount <= MAX_FAULTS_SHOWN) faults.push(`Line ${line}: ${error.message}`)
      return []
    }
  }

  for await (const rows of readData(text, columns)) {
    list.count += rows.length
    if (list.count > MAX_ROWS)
      throw new AuthError(
        'TOO_LARGE',
        `An import can have up to ${MAX_ROWS.toLocaleString('en')} rows. Split the file.`,
      )
    const entries = rows.flatMap((row) =>
      attempt(row.line, () => {
        const entry = readEntry(row, columns, rolesInUse)
        leftOut.note(row, entry)
        return entry
      }),
    )
    const known = await findKnown(engine, entries)
    for (const entry of entries)
      attempt(entry.line, () => add(list, entry, known.get(entry.typed.address) ?? [], everyonesRoles))
    onProgress(list.count)
  }
  if (faultCount > 0) {
    const more = faultCount > faults.length ? [`${faultCount - faults.length} more rows are bad.`] : []
    throw new AuthError('BAD_REQUEST', ['Nothing was imported.', ...faults, ...more].join('\n'))
  }
  for (const text of describeTitles(columns)) list.warnings.add('title', text)
  for (const text of [...describeTokenAccounts(columns), ...leftOut.describe()]) list.warnings.add('column', text)
  for (const { address, line, hasBalance } of list.members.values())
    if (hasBalance === false)
      list.warnings.add('balance', `${address} has a balance of 0, and is imported like the others.`, line)
  return list
}

function toText(file: Uint8Array | string): string {
  const text = typeof file === 'string' ? file : decodeSpreadsheet(file)
  if (!text.includes('\0')) return text
  throw new AuthError('BAD_REQUEST', 'The file is not text. If it is a workbook, save it as CSV.')
}

async function readHead(text: string): Promise<Row[]> {
  const head: Row[] = []
  for await (const rows of readRows(text)) if (head.push(...rows.slice(0, HEAD_ROWS - head.length)) === HEAD_ROWS) break
  return head
}

async function* readData(text: string, columns: Columns): AsyncIterable<Row[]> {
  for await (const piece of readRows(text)) {
    const rows = piece.filter((row) => isData(row, columns))
    yield* inBatches(rows, ROWS_AT_ONCE)
  }
}

/** Joined files repeat their header. */
function isData({ line, cells }: Row, { header, titles }: Columns): boolean {
  return line > (titles.at(-1)?.line ?? 0) && cells.join() !== header?.cells.join()
}

/** Above a header, words are plainly a title. With none, they could be a member whose address is missing. */
function describeTitles({ titles, header }: Columns): string[] {
  const unclear = titles.filter(({ cells }) => !header || cells.some(mayHoldAccount))
  return unclear.map(({ line, cells }) => {
    const words = cells.flatMap(findAddresses).join(', ') || quote(cells.join(' '))
    return `Line ${line} was taken for a title, so ${words} is left out.`
  })
}

function describeTokenAccounts({ account, tokenAccount, header }: Columns): string[] {
  if (!tokenAccount.includes(account)) return []
  const heading = quote(header?.cells[account] ?? '')
  return [`The addresses are taken from ${heading}, but a token account cannot sign in. List the owners instead.`]
}

/** The accounts that have each bare address. */
async function findKnown({ store }: Engine, entries: Entry[]): Promise<Map<string, OwnedAccount[]>> {
  const addresses = entries.flatMap(({ typed }) => (typed.isBare ? typed.address : []))
  const known = new Map<string, OwnedAccount[]>()
  for (const found of addresses.length > 0 ? await store.findAccountsAt(addresses) : [])
    known.set(found.address, [...(known.get(found.address) ?? []), found])
  return known
}

function add(list: List, entry: Entry, known: OwnedAccount[], everyonesRoles: string[]): void {
  const { account, address } = chooseAccount(entry.typed, known)
  const earlier = list.members.get(account)
  const roles = [...new Set([...(earlier?.roles ?? everyonesRoles), ...entry.roles])]
  const roleSet = list.roleSets.get(roles.join()) ?? roles
  list.roleSets.set(roles.join(), roleSet)
  list.members.set(account, {
    account,
    address,
    line: earlier?.line ?? entry.line,
    name: earlier?.name ?? entry.name,
    email: earlier?.email ?? entry.email,
    roles: roleSet,
    isDisabled: earlier?.isDisabled || (entry.isDisabled ?? earlier?.isDisabled),
    // An owner may have an empty token account beside a full one.
    hasBalance: earlier?.hasBalance || (entry.hasBalance ?? earlier?.hasBalance),
  })
  for (const text of [...entry.losses, ...(earlier ? describeClashes(earlier, entry) : [])])
    list.warnings.add('value', text, entry.line)
}

function describeClashes(earlier: Member, entry: Entry): string[] {
  const clashes = (['name', 'email'] as const).flatMap((field) => {
    const [kept, lost] = [earlier[field], entry[field]]
    return kept && lost && kept !== lost ? describeLoss(field, lost, 'an earlier row gives this address', kept) : []
  })
  const bans = [earlier.isDisabled, entry.isDisabled]
  if (bans.includes(true) && bans.includes(false))
    clashes.push('This address is marked as disabled in one row and not in another. It counts as disabled.')
  return clashes
}

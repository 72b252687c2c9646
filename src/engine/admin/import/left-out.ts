// The columns that an import does not store. Each is named, since its writer may count on it.
import { quote } from '../../../errors.ts'
import type { Columns } from './columns.ts'
import type { Entry } from './entry.ts'
import type { Row } from './rows.ts'

interface Example {
  text: string
  line: number
}

export interface LeftOut {
  note(row: Row, entry: Entry): void
  describe(): string[]
}

export function trackLeftOut({ header, accountedFor, expires }: Columns): LeftOut {
  // By column: the first address of someone else in it, and the first value of one with no heading.
  const addresses = new Map<number, Example>()
  const unheaded = new Map<number, Example>()

  function describeHeaded(heading: string, column: number): string[] {
    const address = addresses.get(column)
    if (address)
      return [`The addresses under ${quote(heading)}, such as ${address.text} on line ${address.line}, are left out.`]
    if (!heading || accountedFor.has(column)) return []
    const outcome = expires.includes(column) ? ', so the roles that this import grants will not end' : ''
    return [`The column ${quote(heading)} is left out${outcome}.`]
  }

  function describeUnheaded([column, { text, line }]: [number, Example]): string {
    const fix = 'To store it, head it "name", "email" or "roles".'
    return `Column ${column + 1}, which has ${quote(text)} on line ${line}, is left out. ${fix}`
  }

  return {
    note({ line, cells }, { others }) {
      for (const { column, address } of others)
        if (!addresses.has(column)) addresses.set(column, { text: address, line })
      for (const [column, text] of cells.entries())
        if (text && !header?.cells[column] && !accountedFor.has(column) && !unheaded.has(column))
          unheaded.set(column, { text, line })
    },
    describe: () => [...(header?.cells ?? []).flatMap(describeHeaded), ...[...unheaded].map(describeUnheaded)],
  }
}

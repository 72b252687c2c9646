// From the text of a CSV file or a plain list to its rows, each with its line.
import { parse } from 'csv-parse/sync'
import { AuthError } from '../../../errors.ts'
import { breathe } from '../../../util/paged.ts'

export interface Row {
  line: number
  /** Trimmed. At least one is not empty. */
  cells: string[]
}

const SEPARATORS = ['\t', ';', ',', '|']
const BATCH = 2000
const MAX_ROW_LENGTH = 100_000

/** Whether a cell is meant as an address, however mistyped. Such a row is never passed over as a title. */
export function looksLikeAccount(cell: string): boolean {
  return /^'?(?:0x\w{8}|(?:eth|eip155|solana):|[\dA-Za-z]{32,}$|\S+\.eth$|\d[.,]\d+E\+\d+$)/i.test(cell)
}

export async function* readRows(file: string): AsyncIterable<Row> {
  // Byte-order marks and zero-width spaces come along with joined files and text copied from a page.
  const text = file.replace(/\r\n?/g, '\n').replace(/[\uFEFF\u200B]/g, '')
  const options = { delimiter: findSeparator(text), record_delimiter: '\n', max_record_size: MAX_ROW_LENGTH, to: BATCH }
  const lenient = { relax_column_count: true, relax_quotes: true, ltrim: options.delimiter !== '\t' }
  let rest = new TextEncoder().encode(text)
  let line = 1
  while (rest.length > 0) {
    const rows: Row[] = []
    let used = rest.length
    const keep = (record: string[], { bytes }: { bytes: number }): string[] => {
      const cells = record.map((cell) => cell.trim())
      if (cells.some(Boolean)) rows.push({ line, cells })
      line += record.join().split('\n').length
      used = bytes
      return record
    }
    try {
      if (parse(rest, { ...options, ...lenient, on_record: keep }).length < BATCH) used = rest.length
    } catch {
      throw new AuthError(
        'BAD_REQUEST',
        `Line ${line} is not CSV: it has a quote that is never closed, or is far too long.`,
      )
    }
    yield* rows
    rest = rest.subarray(used)
    await breathe()
  }
}

/** The one that stands next to the addresses, since titles and names may hold any of the others. */
function findSeparator(text: string): string {
  const lines = text.slice(0, MAX_ROW_LENGTH).split('\n', 200)
  const score = (separator: string): number =>
    lines.filter((line) => {
      const cells = line.split(separator).map((cell) => cell.replace(/^[\s"]+|[\s"]+$/g, ''))
      return cells.length > 1 && cells.some((cell) => /^'?[\w:]{32,}$/.test(cell))
    }).length
  const scores = SEPARATORS.map(score)
  return Math.max(...scores) > 0 ? (SEPARATORS[scores.indexOf(Math.max(...scores))] as string) : ','
}

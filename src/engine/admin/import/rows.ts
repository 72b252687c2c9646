// From the text of a file to its rows, each with its line. It is read a piece at a time, so that no file stalls a server.
import { parse } from 'csv-parse/sync'
import { AuthError } from '../../../errors.ts'
import { breathe } from '../../../util/paged.ts'
import { dropInvisible } from '../../../util/text.ts'
import { isAccount, mayHoldAccount } from './cells.ts'

export interface Row {
  line: number
  /** Trimmed. The last is not empty. */
  cells: string[]
}

const SEPARATORS = ['\t', ';', ',', '|']
const PIECE_LENGTH = 100_000
// A spreadsheet may save all of its 1,048,576 rows, though most are empty.
const MAX_LINES = 1_100_000
const LINE_END = /\r\n?|\n/g
// They come along with joined files and copied text. The joiners that some names need stay.
const STRAY_MARKS = /[\uFEFF\u200B\p{Bidi_Control}]/gu
const WORD = /[^\s,;|"'[\]]+/g
// As in `["0x…"]` or `{"allowlist": ["0x…"]}`. The match ends before the bracket.
const ARRAY_START = /^\s*(?:\{\s*"[\w -]{1,31}"\s*:\s*)?(?=\[\s*(?:["'[]|0x))/

/** Gives the rows that are not empty, a few thousand at a time. */
export async function* readRows(text: string): AsyncIterable<Row[]> {
  const start = startOf(text)
  if (/^\s*(?:\[\s*)?\{\s*"/.test(start) && !ARRAY_START.test(start))
    throw new AuthError('BAD_REQUEST', 'A JSON file must be one list of addresses. Use CSV to give names or roles too.')
  yield* isRunOfWords(text) ? readWords(text, ARRAY_START.exec(start)?.[0] ?? '') : readTable(text)
}

/** A JSON array, or one line of nothing but addresses. Several such lines could be a table of pairs. */
export function isRunOfWords(text: string): boolean {
  const start = startOf(text)
  if (ARRAY_START.test(start)) return true
  const words = /[\r\n]/.test(start.trim()) ? [] : (start.match(WORD) ?? [])
  return words.length > 1 && words.slice(0, 2).every((word) => isAccount(word))
}

function startOf(text: string): string {
  return text.slice(0, PIECE_LENGTH).replace(STRAY_MARKS, '')
}

/** Each word is a row. Unlike `JSON.parse`, this knows its line, and forgives single quotes and a last comma. */
async function* readWords(text: string, wrapper: string): AsyncIterable<Row[]> {
  const isWrapped = wrapper.includes('{')
  const list = isWrapped ? text.slice(text.indexOf('[')).trimEnd().replace(/\}$/, '') : text
  let line = isWrapped ? wrapper.split(LINE_END).length : 1
  let rows: Row[] = []
  let count = 0
  for (const [word] of list.matchAll(new RegExp(`${LINE_END.source}|${WORD.source}`, 'g'))) {
    if (/^[\r\n]/.test(word)) checkLine(++line)
    else if (!isBlank(word)) rows.push({ line, cells: [word] })
    if (++count % 2000 > 0) continue
    yield rows
    rows = []
    await breathe()
  }
  yield rows
}

async function* readTable(text: string): AsyncIterable<Row[]> {
  const separator = findSeparator(text)
  let line = 1
  // The lines of a row whose quote was still open where the piece ended.
  let unread: string[] = []
  for (const piece of readPieces(text)) {
    const lines = [...unread, ...piece]
    const firstLine = line
    const rows: Row[] = []
    for (const record of splitLines(lines, separator)) {
      const row = toRow(record, line)
      if (row.cells.length > 0) rows.push(row)
      line += record.reduce((sum, cell) => sum + (cell.includes('\n') ? cell.split('\n').length - 1 : 0), 1)
    }
    checkLine(line)
    unread = lines.slice(line - firstLine)
    if (line === firstLine) break
    yield rows
    await breathe()
  }
  if (unread.length > 0)
    throw new AuthError('BAD_REQUEST', `Line ${line} is not CSV: it has a quote that is never closed.`)
}

function* readPieces(text: string): Iterable<string[]> {
  for (let start = 0, line = 1; start < text.length; ) {
    const window = text.slice(start, start + PIECE_LENGTH)
    const isLast = start + window.length === text.length
    // A return at the very end may be half of a line end.
    const length = isLast
      ? window.length
      : Math.max(window.lastIndexOf('\n'), window.lastIndexOf('\r', PIECE_LENGTH - 2)) + 1
    if (length === 0) throw new AuthError('BAD_REQUEST', `Line ${line} is far too long to be a row.`)
    const lines = window.slice(0, length).replace(STRAY_MARKS, '').split(LINE_END)
    if (!isLast) lines.pop()
    yield lines
    start += length
    line += lines.length
  }
}

/** The records up to the first that has an open quote. */
function splitLines(lines: string[], delimiter: string): string[][] {
  if (!lines.some((line) => line.includes('"'))) return lines.map((line) => line.split(delimiter))
  const records: string[][] = []
  const lenient = { relax_column_count: true, relax_quotes: true, ltrim: delimiter !== '\t' }
  try {
    parse(`${lines.join('\n')}\n`, {
      ...lenient,
      delimiter,
      record_delimiter: '\n',
      on_record: (record) => void records.push(record),
    })
  } catch {
    // The caller sees which lines are left.
  }
  return records
}

function toRow(record: string[], line: number): Row {
  // Two stray quotes make one cell of all the rows between them.
  const joined = record.find(
    (cell) => cell.includes('\n') && cell.split(/[\s,;|]/).some((word) => mayHoldAccount(word)),
  )
  if (joined !== undefined) {
    const cure = 'Take the quote out, or close it on its own line.'
    throw new AuthError('BAD_REQUEST', `Line ${line} has a quote that runs on over lines with addresses. ${cure}`)
  }
  return { line, cells: record.slice(0, record.findLastIndex((cell) => !isBlank(cell)) + 1).map((cell) => cell.trim()) }
}

/** So is the fence that a chat puts around a block of text. */
function isBlank(cell: string): boolean {
  return cell === '' || /^(?:```[a-z]{0,9})?$/.test(dropInvisible(cell).trim())
}

function checkLine(line: number): void {
  if (line > MAX_LINES)
    throw new AuthError(
      'TOO_LARGE',
      `A file can have up to ${MAX_LINES.toLocaleString('en')} lines, empty ones included.`,
    )
}

/** The one that sets the most accounts apart, since titles and names may hold any of the others. */
function findSeparator(text: string): string {
  const lines = text
    .trimStart()
    .slice(0, PIECE_LENGTH)
    .split(/[\r\n]+/, 200)
  const score = (separator: string): number =>
    lines.filter((line) => {
      const cells = line.split(separator)
      return cells.length > 1 && cells.some((cell) => isAccount(cell.replaceAll('"', '').trim()))
    }).length
  const scores = SEPARATORS.map(score)
  return Math.max(...scores) > 0 ? (SEPARATORS[scores.indexOf(Math.max(...scores))] as string) : ','
}

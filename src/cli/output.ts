import { once } from 'node:events'
import { printable } from '../errors.ts'

export type Columns<Row> = Record<string, (row: Row) => string | null>

// A listing streams, so its columns are sized to the rows at its head.
const HEAD_ROWS = 200

export async function print(line: string): Promise<void> {
  await write(`${line}\n`)
}

export async function write(text: string): Promise<void> {
  if (!process.stdout.write(text)) await once(process.stdout, 'drain')
}

/** Tells of long work on standard error, twice a second at most. */
export function createProgress(): (line: string) => void {
  let shownAt = 0
  return (line) => {
    if (Date.now() - shownAt < 500) return
    shownAt = Date.now()
    process.stderr.write(`${line}\n`)
  }
}

export function warn(line: string): void {
  process.stderr.write(`walletgate: warning: ${line}\n`)
}

export async function printList<Row>(
  rows: AsyncIterable<Row> | Row[],
  columns: Columns<Row>,
  asJson: boolean | undefined,
): Promise<void> {
  await (asJson ? printJsonArray(rows) : printTable(rows, columns))
}

async function printJsonArray(rows: AsyncIterable<unknown> | unknown[]): Promise<void> {
  let pending: string | undefined
  for await (const row of rows) {
    await print(pending === undefined ? '[' : `  ${pending},`)
    pending = JSON.stringify(row)
  }
  await print(pending === undefined ? '[]' : `  ${pending}\n]`)
}

async function printTable<Row>(rows: AsyncIterable<Row> | Row[], columns: Columns<Row>): Promise<void> {
  const pending = [Object.keys(columns)]
  let widths: number[] | undefined
  async function flush(): Promise<void> {
    widths ??= Object.keys(columns).map((_, index) => Math.max(...pending.map((cells) => cells[index]?.length ?? 0)))
    for (const cells of pending.splice(0)) {
      const padded = cells.map((cell, index) => cell.padEnd(widths?.[index] ?? 0))
      await print(padded.join('  ').trimEnd())
    }
  }
  for await (const row of rows) {
    pending.push(Object.values(columns).map((read) => printable(read(row) ?? '-')))
    if (pending.length > HEAD_ROWS) await flush()
  }
  await flush()
}

export function count(amount: number, noun: string): string {
  return `${amount} ${noun}${amount === 1 ? '' : 's'}`
}

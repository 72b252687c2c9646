// Sends several statements in one round trip. They end in a single Sync, so a pooler takes them for one request.
// `pg` has no API for that, so this writes to its connection itself. A minor release could change what that takes, and so
// break every sign-in. package.json therefore allows only the minor version that the tests have run with.
import type { PoolClient, Connection as Wire } from 'pg'
import { sha256Hex } from '#digest'
import type { Statement } from '../database.ts'

export interface Result {
  rows: never[]
  /** How many rows it changed. */
  count: number
}

interface Column {
  name: string
  dataTypeID: number
}

/** A connection's prepared statements, with the columns of each. */
export type Prepared = Map<string, Column[]>

// Ours are counts, times and chain ids, all below 2^53.
const INTEGER_TYPES = [20, 21, 23]
const names = new Map<string, string>()

/** If one fails, the rest are skipped. `prepared` is left out behind a pooler, where the next request may meet another server. */
export function runPipeline(
  client: PoolClient,
  statements: Statement<unknown>[],
  prepared: Prepared | undefined,
  timeoutMs: number,
): Promise<Result[]> {
  const nameAt = statements.map(({ sql, isPrepared }) => (prepared && isPrepared ? nameOf(sql) : ''))
  const results: Result[] = []
  let rows: unknown[] = []
  let described: Column[] | undefined
  const knownColumns = (): Column[] => described ?? prepared?.get(nameAt[results.length] as string) ?? []

  function submit(wire: Wire): void {
    // The socket of Cloudflare Workers has no cork.
    wire.stream.cork?.()
    for (const [index, { sql, parameters }] of statements.entries()) {
      const name = nameAt[index] as string
      const isNew = !prepared?.has(name)
      // An earlier try may have got as far as preparing it.
      if (isNew && name) wire.close({ type: 'S', name }, true)
      if (isNew) wire.parse({ name, text: sql, types: [] }, true)
      wire.bind({ statement: name, values: parameters.map(toText) }, true)
      if (isNew) wire.describe({ type: 'P' }, true)
      wire.execute({}, true)
    }
    wire.sync()
    wire.stream.uncork?.()
  }

  return new Promise((resolve, reject) => {
    // This is the interface through which `pg` takes a query of one's own.
    const query = {
      submit,
      query_timeout: timeoutMs,
      callback: (error?: unknown): void => (error ? reject(error) : resolve(results)),
      handleRowDescription({ fields }: { fields: Column[] }): void {
        described = fields
      },
      handleDataRow: ({ fields }: { fields: (string | null)[] }): unknown => rows.push(toRow(knownColumns(), fields)),
      handleCommandComplete({ text }: { text: string }): void {
        const name = nameAt[results.length]
        if (name) prepared?.set(name, knownColumns())
        results.push({ rows: rows as never[], count: Number(text.slice(text.lastIndexOf(' '))) || 0 })
        rows = []
        described = undefined
      },
      handleError: (error: unknown): void => query.callback(error),
      handleReadyForQuery: (): void => query.callback(),
    }
    client.query(query)
  })
}

/** From the text, so that no two processes or releases can mean different statements by one name. */
function nameOf(sql: string): string {
  if (!names.has(sql)) names.set(sql, `walletgate_${sha256Hex(sql).slice(0, 32)}`)
  return names.get(sql) as string
}

function toText(value: unknown): string | null {
  if (Array.isArray(value)) return `{${value.map((item) => `"${String(item).replace(/["\\]/g, '\\$&')}"`)}}`
  return value == null ? null : String(value)
}

function toRow(columns: Column[], values: (string | null)[]): Record<string, unknown> {
  const row: Record<string, unknown> = {}
  for (const [index, { name, dataTypeID }] of columns.entries()) {
    const value = values[index]
    row[name] = value !== null && INTEGER_TYPES.includes(dataTypeID) ? Number(value) : value
  }
  return row
}

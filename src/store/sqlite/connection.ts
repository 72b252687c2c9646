import { appendFileSync, existsSync, mkdirSync, renameSync, rmSync } from 'node:fs'
import { dirname } from 'node:path'
import { setTimeout } from 'node:timers/promises'
import { AuthError } from '../../errors.ts'
import { Conflict, type Connection, type Statement, type Transaction } from '../database.ts'
import { groupReads } from '../group-reads.ts'
import { groupCommit } from './group-commit.ts'
import { openSqlite } from './library.ts'
import type { Prepared, Sqlite } from './types.ts'
import { addWordFunction } from './words.ts'

export async function connect(path: string): Promise<Connection> {
  const isInMemory = path === ':memory:'
  if (!isInMemory) createPrivateFile(path)
  const writer = await openSqlite(path)
  try {
    await configure(writer)
  } catch (error) {
    writer.close()
    throw error
  }
  // Reads have their own connection, so that they never see a write that is not yet committed.
  const reader = isInMemory ? writer : await openSqlite(path, { readonly: true })
  addWordFunction(reader)
  const { write, idle } = groupCommit(writer, runner(writer))
  const { all } = runner(reader)
  const readEach = (statements: Statement<unknown>[]): never[][] => statements.map(all) as never[][]
  const readTogether = underOneLock(reader, readEach)
  return {
    all: groupReads((statements) => (statements.length === 1 ? readEach : readTogether)(statements)),
    write,
    writeShared: (work) => write(async (writer) => work(writer)),
    backup: (target) => backUp(reader, target),
    async close() {
      await idle()
      reader.close()
      writer.close()
    },
  }
}

async function configure(sqlite: Sqlite): Promise<void> {
  // Two processes that switch a new file to WAL together are refused at once, whatever the busy time-out.
  for (let triesLeft = 50; ; triesLeft--) {
    try {
      sqlite.pragma('journal_mode = wal')
      break
    } catch (error) {
      if ((error as { code?: string }).code !== 'SQLITE_BUSY' || triesLeft === 0) throw error
      await setTimeout(20)
    }
  }
  for (const pragma of ['synchronous = full', 'foreign_keys = on', 'temp_store = memory']) sqlite.pragma(pragma)
  // Checkpoints at 32 MB, not 4, write each busy page back far fewer times.
  sqlite.pragma('wal_autocheckpoint = 8000')
  // The writer's cache would otherwise fill 16 MB with pages that were appended and are never read again.
  sqlite.pragma('cache_size = -4000')
  sqlite.prepare('select 1 from sqlite_schema limit 1').all()
  sqlite.pragma('busy_timeout = 0')
}

function underOneLock<Input, Result>(sqlite: Sqlite, read: (input: Input) => Result): (input: Input) => Result {
  // A savepoint begins a transaction, or nests in the writer's where a database in memory has one connection for both.
  const [begin, end] = [sqlite.prepare('savepoint reads'), sqlite.prepare('release reads')]
  return (input) => {
    begin.run()
    try {
      return read(input)
    } finally {
      if (sqlite.inTransaction) end.run()
    }
  }
}

function runner(sqlite: Sqlite): Transaction {
  const cache = new Map<string, Prepared>()
  const prepared = ({ sql }: Statement<unknown>): Prepared => {
    let statement = cache.get(sql)
    if (!statement) {
      statement = sqlite.prepare(sql)
      cache.set(sql, statement)
    }
    return statement
  }
  const run = (statement: Statement<unknown>): number => prepared(statement).run(statement.parameters).changes
  return {
    all: <Row>(statement: Statement<Row>) => readRows(prepared(statement), statement.parameters) as Row[],
    run,
    send: run,
    require(statement) {
      if (run(statement) === 0) throw new Conflict()
    },
    // SQLite has one writer at a time.
    lock() {},
    lockAccount() {},
    lockUser() {},
  }
}

const shapes = new WeakMap<Prepared, { columns: string[]; blank: Record<string, unknown> }>()

/** The addon makes arrays much faster than it makes objects. */
function readRows(statement: Prepared, parameters: readonly unknown[]): unknown[] {
  const rows = statement.raw().all(parameters) as unknown[][]
  if (!rows[0]) return rows
  let shape = shapes.get(statement)
  if (shape?.columns.length !== rows[0].length) {
    const columns = statement.columns().map(({ name }) => name)
    shape = { columns, blank: Object.fromEntries(columns.map((name) => [name, null])) }
    shapes.set(statement, shape)
  }
  const { columns, blank } = shape
  return rows.map((values) => {
    // An object that gains many properties one by one becomes a slow dictionary, and a copy does not.
    const row = { ...blank }
    for (let index = 0; index < values.length; index++) row[columns[index] as string] = values[index]
    return row
  })
}

function createPrivateFile(path: string): void {
  mkdirSync(dirname(path), { recursive: true, mode: 0o700 })
  // Closing a file drops every lock that this process has on it, so one that exists is left alone.
  if (!existsSync(path)) appendFileSync(path, '', { mode: 0o600 })
}

export async function backUp(sqlite: Sqlite, target: string): Promise<void> {
  if (existsSync(target)) throw new AuthError('BAD_REQUEST', `${target} already exists, and a backup never overwrites.`)
  // Only a whole backup gets the name.
  const partial = `${target}.${crypto.randomUUID()}.partial`
  try {
    createPrivateFile(partial)
    // Copied in one step, from one snapshot: a copy in several starts over each time another process writes.
    await sqlite.backup(partial, { progress: () => 0x7fffffff })
    renameSync(partial, target)
  } finally {
    rmSync(partial, { force: true })
  }
}

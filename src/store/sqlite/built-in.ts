// node:sqlite, made to look like the addon.
import type { DriverError } from '../database.ts'
import type { Library, Prepared } from './types.ts'

// The types of Node 20 lack this module.
interface BuiltIn {
  DatabaseSync: new (path: string, options: { readOnly: boolean; timeout: number }) => Database
  backup?(database: Database, path: string, options: { rate: number }): Promise<unknown>
}

interface Database {
  readonly isOpen: boolean
  readonly isTransaction: boolean
  prepare(sql: string): Statement
  function(name: string, work: (...texts: string[]) => number): void
  close(): void
}

interface Statement {
  run(...parameters: unknown[]): { changes: number }
  all(...parameters: unknown[]): unknown[]
  columns(): { name: string }[]
  setReturnArrays(isOn: boolean): void
}

const BUSY_TIMEOUT_MS = 5000
// The addon's names for those of SQLite's result codes that the store tells apart.
const CODES: Record<number, string> = {
  5: 'SQLITE_BUSY',
  8: 'SQLITE_READONLY',
  11: 'SQLITE_CORRUPT',
  14: 'SQLITE_CANTOPEN',
  26: 'SQLITE_NOTADB',
}

export function loadBuiltIn(): Library | undefined {
  const { DatabaseSync, backup } = Object(process.getBuiltinModule?.('node:sqlite')) as BuiltIn
  // It came in Node 22.16, along with the rest of what is used here.
  if (!backup) return undefined

  return class {
    readonly name: string
    readonly memory: boolean
    readonly #database: Database

    constructor(path: string, { readonly = false } = {}) {
      this.name = path
      this.memory = path === ':memory:'
      this.#database = withCodes(() => new DatabaseSync(path, { readOnly: readonly, timeout: BUSY_TIMEOUT_MS }))
    }

    get inTransaction(): boolean {
      return this.#database.isTransaction
    }

    prepare(sql: string): Prepared {
      return toPrepared(withCodes(() => this.#database.prepare(sql)))
    }

    pragma(text: string): unknown {
      const [row] = this.prepare(`pragma ${text}`).raw().all() as unknown[][]
      return row?.[0]
    }

    function(name: string, work: (...texts: string[]) => number): void {
      this.#database.function(name, work)
    }

    backup(path: string, { progress }: { progress(): number }): Promise<unknown> {
      return backup(this.#database, path, { rate: progress() })
    }

    close(): void {
      // The addon can be closed twice, and a database in memory is: as the reader and as the writer.
      if (this.#database.isOpen) this.#database.close()
    }
  }
}

function toPrepared(statement: Statement): Prepared {
  const bound = (parameters: readonly unknown[] = []): unknown[] => parameters.map((value) => value ?? null)
  const prepared: Prepared = {
    run: (parameters) => withCodes(() => statement.run(...bound(parameters))),
    raw() {
      statement.setReturnArrays(true)
      return prepared
    },
    all: (parameters) => withCodes(() => statement.all(...bound(parameters))),
    columns: () => statement.columns(),
  }
  return prepared
}

function withCodes<Result>(work: () => Result): Result {
  try {
    return work()
  } catch (error) {
    const { code, errcode = 0 } = error as DriverError & { errcode?: number }
    // An extended code has its primary code in the low byte.
    throw Object.assign(error as Error, { code: CODES[errcode & 0xff] ?? code })
  }
}

// The seam between the one SQL store and its two drivers. Kysely writes the SQL, and the drivers run it.
import { type Compilable, type Dialect, DummyDriver, Kysely } from 'kysely'
import type { Tables } from './tables.ts'

export interface Statement<Row> {
  readonly sql: string
  readonly parameters: readonly unknown[]
  /** Never set: it carries the type of the rows. */
  readonly row?: Row
}

export interface Reader {
  all<Row>(statement: Statement<Row>): Promise<Row[]> | Row[]
}

export interface Transaction extends Reader {
  /** Resolves to the number of rows changed. */
  run(statement: Statement<unknown>): Promise<number> | number
  /** Holds off other transactions that lock the same name until this one ends. Lock an account before its user. */
  lock(name: string): Promise<void> | void
}

export interface Connection extends Reader {
  /** Resolves once `work` is committed to disk. `work` may be run again, and must wait on nothing but `transaction`. */
  write<Result>(work: (transaction: Transaction) => Promise<Result>): Promise<Result>
  backup(path: string): Promise<void>
  close(): Promise<void>
}

export interface Driver {
  name: 'sqlite' | 'postgres'
  location: string
  dialect: Omit<Dialect, 'createDriver'>
  connect(): Promise<Connection>
}

export type Sql = Kysely<Tables>

/** What the store's parts work with. */
export interface Database extends Pick<Connection, 'all' | 'write'> {
  sql: Sql
}

export function createSql({ dialect }: Driver): Sql {
  return new Kysely<Tables>({ dialect: { ...dialect, createDriver: () => new DummyDriver() } })
}

export function compile<Row>(query: Compilable<Row>): Statement<Row> {
  return query.compile()
}

/** Compiles a query once, on first use, by building it with each value's name standing in for the value. */
export function prepare<Values extends object, Row>(
  build: (values: Values) => Compilable<Row>,
): (values: Values) => Statement<Row> {
  let template: Statement<Row> | undefined
  let names: (keyof Values | undefined)[] = []
  return (values) => {
    if (!template) {
      const placeholders = new Proxy({} as Values, { get: (_, name) => `\0${String(name)}` })
      template = build(placeholders).compile()
      names = template.parameters.map((p) => (String(p)[0] === '\0' ? (String(p).slice(1) as keyof Values) : undefined))
    }
    const { sql, parameters } = template
    return { sql, parameters: names.map((name, index) => (name ? (values[name] ?? null) : parameters[index])) }
  }
}

/** The named properties of `values`. A spread would find none on the stand-in that `prepare` builds with. */
export function pick<Values, Name extends keyof Values>(values: Values, names: readonly Name[]): Pick<Values, Name> {
  return Object.fromEntries(names.map((name) => [name, values[name]])) as Pick<Values, Name>
}

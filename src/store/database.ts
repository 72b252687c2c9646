// The seam between the one SQL store and its two drivers. Kysely writes the SQL, and the drivers run it.
import {
  type Compilable,
  type Dialect,
  DummyDriver,
  type Expression,
  Kysely,
  type RawBuilder,
  type SqlBool,
} from 'kysely'
import type { AuditEvent } from '../engine/core/store/audit.ts'
import type { Tables } from './tables.ts'

export interface Statement<Row> {
  readonly sql: string
  readonly parameters: readonly unknown[]
  /** Whether its text is fixed, and it is quick, so that a driver may keep it prepared and run it along with others. */
  readonly isPrepared?: true
  /** Never set: it carries the type of the rows. */
  readonly row?: Row
}

export interface Reader {
  all<Row>(statement: Statement<Row>): Promise<Row[]> | Row[]
}

/** The steps that wait for no answer. They go along with the next one that does, or with the commit. */
export interface Writer {
  send(statement: Statement<unknown>): void
  /** Sends a change that must find a row. If it finds none, the write fails with `Conflict`. */
  require(statement: Statement<unknown>): void
  /** Holds off other transactions that lock it, until this one ends. Lock an account before its user. */
  lockAccount(account: string): void
  lockUser(id: string): void
}

export interface Transaction extends Reader, Writer {
  /** Resolves to the number of rows changed. */
  run(statement: Statement<unknown>): Promise<number> | number
  /** Locks any other name, or those that a query gives. */
  lock(name: string | Statement<{ name: string }>): void
}

/** What a write was decided on is no longer so. Nothing of it was stored. */
export class Conflict extends Error {}

export function unlessConflict(error: unknown): false {
  if (error instanceof Conflict) return false
  throw error
}

export interface WriteOptions {
  /** Lifts PostgreSQL's time-outs, for a migration or a copy. Other long work goes in steps. */
  isLong?: boolean
}

export interface Connection extends Reader {
  /** Resolves once `work` is committed to disk. `work` may be run again, and must wait on nothing but `transaction`. */
  write<Result>(work: (transaction: Transaction) => Promise<Result>, options?: WriteOptions): Promise<Result>
  /** The same for work that waits for no answer, which can therefore share a transaction with others. */
  writeShared<Result>(work: (writer: Writer) => Result): Promise<Result>
  backup(path: string): Promise<void>
  close(): Promise<void>
}

/** The SQL that the two databases spell differently. */
export interface Idioms {
  /** The condition that a column is one of `values`, as one statement whatever their number. */
  among(column: string, values: readonly (string | number)[]): Expression<SqlBool>
  /** A query that gives these columns of `rows`, likewise. */
  selectRows(table: keyof Tables, columns: string[], rows: readonly object[]): RawBuilder<unknown>
  /** In lower case and sorted by bytes, as the search indexes are. */
  lowered(text: Expression<unknown>): Expression<string>
  /** The condition that `word` starts a word in one of the columns, however either is spelt. See word-pattern.ts. */
  hasWord(columns: string[], word: string): Expression<SqlBool>
  /** The id of the audit row that the statement before wrote. */
  lastAuditId: Expression<number>
  /** Ends a query that locks its rows, and passes over those that another transaction has. */
  unlessLocked: Expression<unknown>
  /** Tells a planner that goes by statistics that there are now many more users. */
  analyze?: RawBuilder<unknown>
}

export interface Driver {
  name: 'sqlite' | 'postgres'
  location: string
  dialect: Omit<Dialect, 'createDriver'>
  /** `false` if connecting would create the database. */
  exists(): boolean
  idioms: Idioms
  connect(): Promise<Connection>
  /** The cause and the cure of a failure that will not pass by itself. It is shown to callers. */
  explain(error: DriverError): string | undefined
  isMissingTable(error: DriverError): boolean
  privileges?: Privileges
  /** Is called along with `connect`. What it gives throws wherever that connection cannot be used. */
  tieToCaller?(): () => void
}

export interface DriverError {
  code?: string
  message?: string
}

/** Who else may use our tables, in a database that has roles. */
export interface Privileges {
  findExposure(reader: Reader): Promise<string[]>
  /** Puts the rights on our tables in order, as far as the server's role may. */
  restrict(transaction: Transaction, options: { hasNewTables: boolean }): Promise<void>
}

export type Sql = Kysely<Tables>

/** What the store's parts work with. */
export interface Database extends Pick<Connection, 'all' | 'writeShared'>, Idioms {
  write<Result>(work: (transaction: Transaction) => Promise<Result>): Promise<Result>
  sql: Sql
  webhooks: WebhookQueue
  subscribers: Subscriber
}

/** A service that follows users' access. Its hooks run in the transaction of the change, and wait for no answer. */
export interface Subscriber {
  /** Their roles, grants or admission changed, or a ban was lifted. For one user it is cheap enough for a sign-in. */
  accessChanged(writer: Writer, userIds: readonly string[], at: number): void
  userBanned(writer: Writer, userId: string, at: number): void
  /** Comes just before the user's row is deleted. */
  deletingUser(writer: Writer, userId: string, at: number): void
  /** Its own rows that are of no more use, which are pruned along with the sessions that ended before that time. */
  listStaleRows(endedBefore: number): { table: keyof Tables; where: Expression<SqlBool> }[]
  /** Its receivers in the outbox, which the list of deliveries leaves out. */
  receivers: string[]
}

export interface WebhookQueue {
  events: readonly AuditEvent[]
  /** Goes up with each one written, so that a write can tell whether to call `onQueued`. */
  queued: number
  onQueued?(): void
}

export function createSql({ dialect }: Driver): Sql {
  return new Kysely<Tables>({ dialect: { ...dialect, createDriver: () => new DummyDriver() } })
}

export function compileRaw<Row>(sql: Sql, query: RawBuilder<Row>): Statement<Row> {
  return query.compile(sql)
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
    return {
      sql,
      isPrepared: true,
      parameters: names.map((name, index) => (name ? (values[name] ?? null) : parameters[index])),
    }
  }
}

/** The named properties of `values`. A spread would find none on the stand-in that `prepare` builds with. */
export function pick<Values, Name extends keyof Values>(values: Values, names: readonly Name[]): Pick<Values, Name> {
  return Object.fromEntries(names.map((name) => [name, values[name]])) as Pick<Values, Name>
}

/** One statement for any number of rows, which all have the columns of the first, in its order. */
export function insertMany(
  { sql, selectRows }: Pick<Database, 'sql' | 'selectRows'>,
  writer: Writer,
  table: keyof Tables,
  rows: readonly object[],
): void {
  if (!rows[0]) return
  const columns = Object.keys(rows[0])
  writer.send(
    compile(
      sql
        .insertInto(table)
        .columns(columns as never)
        .expression(selectRows(table, columns, rows)),
    ),
  )
}

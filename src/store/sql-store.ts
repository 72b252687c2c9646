import { type Inspection, type Store, wrapStore } from '../engine/core/store/store.ts'
import { AuthError } from '../errors.ts'
import { adminKeyOperations } from './admin-keys.ts'
import { attemptOperations } from './attempts.ts'
import { auditOperations } from './audit.ts'
import { clientOperations } from './clients.ts'
import {
  Conflict,
  type Connection,
  compile,
  createSql,
  type Database,
  type Driver,
  type DriverError,
  type Statement,
  type Transaction,
} from './database.ts'
import { handoffOperations } from './handoffs.ts'
import { keyOperations } from './keys.ts'
import { linkOperations } from './links.ts'
import { LATEST_FORMAT, migrate, readFormat } from './migrate.ts'
import { oidcOperations } from './oidc.ts'
import { outboxOperations } from './outbox.ts'
import { pruneOperations } from './prune.ts'
import { createQueries, type WebhookQueue } from './queries.ts'
import { sessionOperations } from './sessions.ts'
import { userOperations } from './users.ts'

/** Connects and migrates on first use, and again on the next use if that fails. */
export function sqlStore(driver: Driver): Store {
  const sql = createSql(driver)
  const webhooks: WebhookQueue = { events: [], queued: 0 }
  let opening: Promise<Connection> | undefined
  let opened: Connection | undefined
  let applied = 0
  let onStatement: ((sql: string) => void) | undefined

  async function open(): Promise<Connection> {
    const connection = await driver.connect()
    try {
      applied = await migrate(connection, sql, driver)
    } catch (error) {
      await connection.close()
      throw error
    }
    opened = connection
    // Some may be left from before a crash.
    webhooks.onQueued?.()
    return connection
  }

  async function use<Result>(work: (connection: Connection) => Promise<Result> | Result): Promise<Result> {
    try {
      opening ??= open().catch((error: unknown) => {
        opening = undefined
        throw error
      })
      return await work(opened ?? (await opening))
    } catch (cause) {
      throw cause instanceof Conflict ? cause : toStoreError(driver, cause)
    }
  }

  async function inspect(): Promise<Inspection> {
    if (!driver.exists()) return { format: 0, latestFormat: LATEST_FORMAT, exposedTo: [] }
    const connection = await driver.connect()
    try {
      const format = await readFormat(connection, sql, driver)
      return {
        format,
        latestFormat: LATEST_FORMAT,
        exposedTo: (await driver.privileges?.findExposure(connection)) ?? [],
      }
    } finally {
      await connection.close()
    }
  }

  function report<Row>(statement: Statement<Row>): Statement<Row> {
    onStatement?.(statement.sql)
    return statement
  }

  const traced = ({ all, run, send, require, lock }: Transaction): Transaction => ({
    all: (statement) => all(report(statement)),
    run: (statement) => run(report(statement)),
    send: (statement) => send(report(statement)),
    require: (statement) => require(report(statement)),
    lock,
  })
  const database: Database = {
    sql,
    ...driver.idioms,
    all: (statement) => use((connection) => connection.all(report(statement))),
    async write(work, options) {
      const queuedBefore = webhooks.queued
      const result = await use(({ write }) =>
        write(onStatement ? (transaction) => work(traced(transaction)) : work, options),
      )
      if (webhooks.queued !== queuedBefore) webhooks.onQueued?.()
      return result
    },
  }
  const queries = createQueries(database, webhooks)

  return wrapStore({
    location: driver.location,
    migrate: () => use(() => applied),
    inspect: () => inspect().catch((cause: unknown) => Promise.reject(toStoreError(driver, cause))),
    backup: (path) => use((connection) => connection.backup(path)),
    trace(listener) {
      onStatement = listener
    },
    async ping() {
      await database.all(compile(sql.selectFrom('walletgate_migrations').select('version')))
    },
    async close() {
      const connection = await opening?.catch(() => undefined)
      opening = undefined
      opened = undefined
      await connection?.close()
    },
    ...attemptOperations(database, queries),
    ...handoffOperations(database),
    ...sessionOperations(database, queries),
    ...userOperations(database, queries),
    ...linkOperations(database, queries),
    ...keyOperations(database, queries),
    ...auditOperations(database),
    ...adminKeyOperations(database, queries),
    ...outboxOperations(database, queries, webhooks),
    ...clientOperations(database, queries),
    ...oidcOperations(database, queries),
    ...pruneOperations(database),
  })
}

export function toStoreError(driver: Driver, cause: unknown): AuthError {
  if (cause instanceof AuthError) return cause
  const reason =
    driver.explain(Object(cause) as DriverError) ?? 'The database cannot be used right now. Try again shortly.'
  return new AuthError('STORE_UNAVAILABLE', reason, { cause })
}

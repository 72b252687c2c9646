import { type Inspection, type Store, wrapStore } from '../engine/core/store/store.ts'
import { AuthError } from '../errors.ts'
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
  type WebhookQueue,
  type Writer,
} from './database.ts'
import { LATEST_FORMAT, migrate, readFormat } from './migrate.ts'
import { adminKeyOperations } from './records/admin-keys.ts'
import { artifactOperations } from './records/artifacts.ts'
import { attemptOperations } from './records/attempts.ts'
import { auditOperations } from './records/audit.ts'
import { brakeOperations } from './records/brake.ts'
import { clientOperations } from './records/clients.ts'
import { discordOperations } from './records/discord.ts'
import { erasureOperations } from './records/erasure.ts'
import { handoffOperations } from './records/handoffs.ts'
import { importOperations } from './records/imports.ts'
import { keyOperations } from './records/keys.ts'
import { linkOperations } from './records/links.ts'
import { listingOperations } from './records/listings.ts'
import { loginOperations } from './records/logins.ts'
import { memberOperations } from './records/members.ts'
import { outboxOperations } from './records/outbox.ts'
import { policyOperations } from './records/policy.ts'
import { pruneOperations } from './records/prune.ts'
import { roleOperations } from './records/roles.ts'
import { ruleOperations } from './records/rules.ts'
import { sessionOperations } from './records/sessions.ts'
import { syncOperations } from './records/syncs.ts'
import { ticketOperations } from './records/tickets.ts'
import { userOperations } from './records/users.ts'
import { createSubscribers } from './subscribers.ts'

/** Connects and migrates on first use, and again on the next use if that fails. */
export function sqlStore(driver: Driver): Store {
  const sql = createSql(driver)
  const webhooks: WebhookQueue = { events: [], queued: 0 }
  let opening: Promise<Connection> | undefined
  let opened: Connection | undefined
  let checkCaller: (() => void) | undefined
  let applied = 0
  let onStatement: ((sql: string) => void) | undefined
  let onUpgrade = (notice: string): void => console.warn(`walletgate: ${notice}`)

  async function open(): Promise<Connection> {
    checkCaller = driver.tieToCaller?.()
    const connection = await driver.connect()
    try {
      applied = await migrate(connection, sql, driver)
    } catch (error) {
      await connection.close()
      throw error
    }
    if (applied > 0 && applied < LATEST_FORMAT) {
      const formats = `from format ${LATEST_FORMAT - applied} to ${LATEST_FORMAT}`
      onUpgrade(`Migrated the database ${formats}. An older release can no longer start on it.`)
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
      checkCaller?.()
      return await work(opened ?? (await opening))
    } catch (cause) {
      throw cause instanceof Conflict ? cause : toStoreError(driver, cause)
    }
  }

  /** Like `use`, but it never migrates. */
  async function useAsItIs<Result>(work: (connection: Connection) => Promise<Result>): Promise<Result> {
    if (opened) return use(work)
    try {
      const connection = await driver.connect()
      return await work(connection).finally(connection.close)
    } catch (cause) {
      throw toStoreError(driver, cause)
    }
  }

  async function inspect(): Promise<Inspection> {
    if (!driver.exists()) return { format: 0, latestFormat: LATEST_FORMAT, exposedTo: [] }
    return useAsItIs(async (connection) => ({
      format: await readFormat(connection, sql, driver),
      latestFormat: LATEST_FORMAT,
      exposedTo: (await driver.privileges?.findExposure(connection)) ?? [],
    }))
  }

  function report<Row>(statement: Statement<Row>): Statement<Row> {
    onStatement?.(statement.sql)
    return statement
  }

  /** Has each statement of the steps that take one reported first. */
  function traced<Steps extends Writer>(steps: Steps): Steps {
    if (!onStatement) return steps
    const { all, run, send, require } = steps as Writer as Transaction
    const reporting = Object.entries({ all, run, send, require }).map(([name, step]) => [
      name,
      (statement: Statement<unknown>) => step(report(statement)),
    ])
    return { ...steps, ...Object.fromEntries(reporting) }
  }

  async function commit<Result>(write: (connection: Connection) => Promise<Result>): Promise<Result> {
    const queuedBefore = webhooks.queued
    const result = await use(write)
    if (webhooks.queued !== queuedBefore) webhooks.onQueued?.()
    return result
  }

  const database: Database = {
    sql,
    webhooks,
    subscribers: createSubscribers({ sql, ...driver.idioms }),
    ...driver.idioms,
    all: (statement) => use((connection) => connection.all(report(statement))),
    write: (work) => commit(({ write }) => write((transaction) => work(traced(transaction)))),
    writeShared: (work) => commit(({ writeShared }) => writeShared((writer) => work(traced(writer)))),
  }

  return wrapStore({
    location: driver.location,
    migrate: () => use(() => applied),
    inspect,
    backup: (path) => useAsItIs((connection) => connection.backup(path)),
    announceUpgrade(listener) {
      onUpgrade = listener
    },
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
    ...adminKeyOperations(database),
    ...artifactOperations(database),
    ...attemptOperations(database),
    ...auditOperations(database),
    ...brakeOperations(database),
    ...clientOperations(database),
    ...discordOperations(database),
    ...erasureOperations(database),
    ...handoffOperations(database),
    ...importOperations(database),
    ...keyOperations(database),
    ...linkOperations(database),
    ...listingOperations(database),
    ...loginOperations(database),
    ...memberOperations(database),
    ...outboxOperations(database),
    ...policyOperations(database),
    ...pruneOperations(database),
    ...roleOperations(database),
    ...ruleOperations(database),
    ...sessionOperations(database),
    ...syncOperations(database),
    ...ticketOperations(database),
    ...userOperations(database),
  })
}

export function toStoreError(driver: Driver, cause: unknown): AuthError {
  if (cause instanceof AuthError) return cause
  const reason =
    driver.explain(Object(cause) as DriverError) ?? 'The database cannot be used right now. Try again shortly.'
  return new AuthError('STORE_UNAVAILABLE', reason, { cause })
}

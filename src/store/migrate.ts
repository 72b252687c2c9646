import { AuthError } from '../errors.ts'
import {
  type Connection,
  compile,
  type Driver,
  type DriverError,
  type Reader,
  type Sql,
  type Transaction,
} from './database.ts'
import { initial } from './migrations/001-initial.ts'
import { proofBlocks } from './migrations/002-proof-blocks.ts'
import { handoffs } from './migrations/003-handoffs.ts'
import { operators } from './migrations/004-operators.ts'
import { oidc } from './migrations/005-oidc.ts'
import { rules } from './migrations/006-rules.ts'
import { roles } from './migrations/007-roles.ts'
import { tickets } from './migrations/008-tickets.ts'
import { discord } from './migrations/009-discord.ts'
import { removedClients } from './migrations/010-removed-clients.ts'
import { search } from './migrations/011-search.ts'
import { policy } from './migrations/012-policy.ts'
import { discordUpdates } from './migrations/013-discord-updates.ts'
import { invitedUsers } from './migrations/014-invited-users.ts'

const MIGRATIONS = [
  initial,
  proofBlocks,
  handoffs,
  operators,
  oidc,
  rules,
  roles,
  tickets,
  discord,
  removedClients,
  search,
  policy,
  discordUpdates,
  invitedUsers,
]

export const LATEST_FORMAT = MIGRATIONS.length

/** How many migrations the database has had. */
export async function readFormat(reader: Reader, sql: Sql, driver: Driver): Promise<number> {
  try {
    const rows = await reader.all(compile(sql.selectFrom('walletgate_migrations').select('version')))
    return Math.max(0, ...rows.map((row) => row.version))
  } catch (error) {
    if (driver.isMissingTable(error as DriverError)) return 0
    throw error
  }
}

/** Applies what is missing, in one transaction, and resolves to how many that was. */
export async function migrate(connection: Connection, sql: Sql, driver: Driver): Promise<number> {
  const found = await readFormat(connection, sql, driver)
  // The usual start takes no write lock, so it works on a full disk and needs no right to create tables.
  if (found === LATEST_FORMAT && !(await driver.privileges?.findExposure(connection))?.length) return 0
  return connection.write((transaction) => applyMigrations(transaction, sql, driver, found), { isLong: true })
}

/** `found` is the format as it was read before the transaction. */
export async function applyMigrations(
  transaction: Transaction,
  sql: Sql,
  driver: Driver,
  found: number,
): Promise<number> {
  transaction.lock('migrations')
  const ledger = sql.schema
    .createTable('walletgate_migrations')
    .ifNotExists()
    .addColumn('version', 'integer', (column) => column.primaryKey())
    .addColumn('appliedAt', 'bigint')
  if (found === 0) transaction.send(compile(ledger))
  const current = await readFormat(transaction, sql, driver)
  if (current > LATEST_FORMAT) throw tooNew(current)
  for (const [index, migration] of MIGRATIONS.entries()) {
    if (index < current) continue
    for (const step of migration(sql, driver.name)) await transaction.run(compile(step))
    const applied = { version: index + 1, appliedAt: Date.now() }
    transaction.send(compile(sql.insertInto('walletgate_migrations').values(applied)))
  }
  await driver.privileges?.restrict(transaction, { hasNewTables: current < LATEST_FORMAT })
  return LATEST_FORMAT - current
}

function tooNew(format: number): AuthError {
  const versions = `Its format is version ${format}, and this release knows up to ${LATEST_FORMAT}`
  return new AuthError('STORE_UNAVAILABLE', `The database is newer than this code. ${versions}. Upgrade Walletgate.`)
}

import { AuthError } from '../errors.ts'
import { type Connection, compile, type Driver, type Reader, type Sql } from './database.ts'
import { initial } from './migrations/001-initial.ts'

const MIGRATIONS = [initial]

/** Applies what is missing, in one transaction, and resolves to how many that was. */
export async function migrate(connection: Connection, sql: Sql, driver: Driver['name']): Promise<number> {
  const readVersion = async (reader: Reader): Promise<number> => {
    const rows = await reader.all(compile(sql.selectFrom('walletgate_migrations').select('version')))
    return Math.max(0, ...rows.map((row) => row.version))
  }
  // The usual start takes no write lock, so it works on a full disk and needs no right to create tables.
  if ((await readVersion(connection).catch(() => 0)) === MIGRATIONS.length) return 0

  return connection.write(async (transaction) => {
    await transaction.lock('migrations')
    const ledger = sql.schema.createTable('walletgate_migrations').ifNotExists()
    await transaction.run(
      compile(ledger.addColumn('version', 'integer', (column) => column.primaryKey()).addColumn('appliedAt', 'bigint')),
    )
    const current = await readVersion(transaction)
    if (current > MIGRATIONS.length) {
      const versions = `Its format is version ${current}, and this release knows up to ${MIGRATIONS.length}`
      throw new AuthError('STORE_UNAVAILABLE', `The database is newer than this code. ${versions}. Upgrade Walletgate.`)
    }
    for (const [index, migration] of MIGRATIONS.entries()) {
      if (index < current) continue
      for (const step of migration(sql, driver)) await transaction.run(compile(step))
      const applied = { version: index + 1, appliedAt: Date.now() }
      await transaction.run(compile(sql.insertInto('walletgate_migrations').values(applied)))
    }
    return MIGRATIONS.length - current
  })
}

// Which rules are in force, and the brake's tally of the members who were read lately.
import type { Compilable } from 'kysely'
import type { Driver, Sql } from '../database.ts'
import { clustered, idType, key, required, userId } from './columns.ts'

export function policy({ schema }: Sql, driver: Driver['name']): Compilable[] {
  const id = idType(driver)
  return [
    schema
      .createTable('walletgate_policy')
      .addColumn('id', 'integer', key)
      .addColumn('version', 'integer', required)
      .addColumn('source', 'text', required)
      .addColumn('hash', 'text', required)
      .addColumn('leaseEndsAt', 'bigint', required),

    schema
      .createTable('walletgate_role_tallies')
      .addColumn('userId', id, userId)
      .addColumn('role', id, required)
      .addColumn('outcome', 'text', required)
      .addColumn('at', 'bigint', required)
      .addPrimaryKeyConstraint('walletgate_role_tallies_pkey', ['userId', 'role'])
      .modifyEnd(clustered(driver)),
    schema.createIndex('walletgate_role_tallies_role').on('walletgate_role_tallies').columns(['role', 'outcome']),
  ]
}

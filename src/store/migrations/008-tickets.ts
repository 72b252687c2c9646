// Tickets. One lasts two minutes, so the table stays small.
import type { Compilable } from 'kysely'
import type { Driver, Sql } from '../database.ts'
import { clustered, idType, key, required, userId } from './columns.ts'

export function tickets({ schema }: Sql, driver: Driver['name']): Compilable[] {
  return [
    schema
      .createTable('walletgate_tickets')
      .addColumn('ticketHash', idType(driver), key)
      .addColumn('userId', idType(driver), userId)
      .addColumn('account', 'text', required)
      .addColumn('address', 'text', required)
      .addColumn('chainId', 'bigint', required)
      .addColumn('origin', 'text', required)
      .addColumn('isHandedOff', 'integer', required)
      .addColumn('expiresAt', 'bigint', required)
      .modifyEnd(clustered(driver)),
  ]
}

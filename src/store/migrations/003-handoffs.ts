// Hand-offs, and what a session knows of its device.
import type { Compilable } from 'kysely'
import type { Driver, Sql } from '../database.ts'
import { idType, key, required } from './columns.ts'

export function handoffs({ schema }: Sql, driver: Driver['name']): Compilable[] {
  const sessions = schema.alterTable('walletgate_sessions')
  return [
    schema
      .createTable('walletgate_handoffs')
      .addColumn('id', idType(driver), key)
      .addColumn('kind', 'text', required)
      .addColumn('bindingHash', 'text', required)
      .addColumn('origin', 'text', required)
      .addColumn('device', 'text', required)
      .addColumn('wrongCodes', 'integer', required)
      .addColumn('codeHash', 'text')
      .addColumn('message', 'text')
      .addColumn('signature', 'text')
      .addColumn('expiresAt', 'bigint', required),
    schema.createIndex('walletgate_handoffs_expiry').on('walletgate_handoffs').column('expiresAt'),
    sessions.addColumn('isHandedOff', 'integer', (column) => column.notNull().defaultTo(0)),
    sessions.addColumn('userAgent', 'text'),
    sessions.addColumn('clientAddress', 'text'),
    sessions.addColumn('lastUsedAt', 'bigint'),
  ]
}

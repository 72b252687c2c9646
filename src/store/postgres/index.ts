import type { Store } from '../../engine/core/store/store.ts'
import { AuthError } from '../../errors.ts'
import { checkPostgresUrl } from '../location.ts'
import { sqlStore } from '../sql-store.ts'
import { postgresDriver } from './driver.ts'

/**
 * A store in PostgreSQL, which any number of replicas can share. It connects, and migrates, on first use.
 *
 * @example
 * const store = postgresStore('postgres://walletgate@localhost/walletgate')
 */
export function postgresStore(url: string): Store {
  const rule = checkPostgresUrl(url)
  if (rule) throw new AuthError('INVALID_CONFIGURATION', `postgresStore ${rule}.`)
  return sqlStore(postgresDriver(url))
}

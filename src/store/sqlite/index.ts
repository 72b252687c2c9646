import type { Store } from '../../engine/core/store/store.ts'
import { AuthError } from '../../errors.ts'
import { checkSqlitePath } from '../location.ts'
import { sqlStore } from '../sql-store.ts'
import { sqliteDriver } from './driver.ts'

/**
 * A store in one SQLite file. The file and its folder are made, and migrated, on first use.
 *
 * @example
 * const store = sqliteStore('./data/walletgate.db')
 */
export function sqliteStore(path: string): Store {
  const rule = checkSqlitePath(path)
  if (rule) throw new AuthError('INVALID_CONFIGURATION', `sqliteStore ${rule}.`)
  return sqlStore(sqliteDriver(path))
}

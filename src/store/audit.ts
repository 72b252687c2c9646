import type { Records } from '../auth/store.ts'
import { compile, type Database } from './database.ts'

export function auditRecords({ sql, all }: Database): Pick<Records, 'listAudit'> {
  return {
    listAudit: async (afterId, first) =>
      all(compile(sql.selectFrom('walletgate_audit').selectAll().where('id', '>', afterId).orderBy('id').limit(first))),
  }
}

import type { AuditOperations } from '../engine/core/store/audit.ts'
import { compile, type Database } from './database.ts'

export function auditOperations({ sql, all }: Database): AuditOperations {
  return {
    listAudit: async (afterId, first) =>
      all(compile(sql.selectFrom('walletgate_audit').selectAll().where('id', '>', afterId).orderBy('id').limit(first))),
  }
}

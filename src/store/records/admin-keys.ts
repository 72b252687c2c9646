import type { AdminKeyOperations } from '../../engine/core/store/admin-keys.ts'
import { compile, type Database } from '../database.ts'
import { auditStep } from './audit.ts'

export function adminKeyOperations(database: Database): AdminKeyOperations {
  const { sql, all, write } = database
  const audit = auditStep(database)
  const live = sql.selectFrom('walletgate_admin_keys').selectAll().where('revokedAt', 'is', null)
  return {
    findAdminKey: async (keyHash) => (await all(compile(live.where('keyHash', '=', keyHash))))[0],
    listAdminKeys: async () => all(compile(live.orderBy('id'))),

    addAdminKey: (key, stamp) =>
      write(async (transaction) => {
        transaction.send(compile(sql.insertInto('walletgate_admin_keys').values(key)))
        audit(transaction, { ...stamp, event: 'admin_key_created', detail: key.id })
      }),

    revokeAdminKey: (id, stamp) =>
      write(async (transaction) => {
        const revoke = sql
          .updateTable('walletgate_admin_keys')
          .set({ revokedAt: stamp.at })
          .where('revokedAt', 'is', null)
        if ((await transaction.run(compile(revoke.where('id', '=', id)))) === 0) return false
        audit(transaction, { ...stamp, event: 'admin_key_revoked', detail: id })
        return true
      }),
  }
}

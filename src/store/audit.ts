import { sql as raw } from 'kysely'
import type { AuditOperations } from '../engine/core/store/audit.ts'
import { compile, compileRaw, type Database } from './database.ts'

export function auditOperations({ sql, all }: Database): AuditOperations {
  const rows = sql.selectFrom('walletgate_audit').selectAll()
  return {
    listAudit: async (afterId, first) => all(compile(rows.where('id', '>', afterId).orderBy('id').limit(first))),

    async searchAudit({ userId, event, since, isNewestFirst, first, after }) {
      const order = isNewestFirst ? 'desc' : 'asc'
      let query = rows.orderBy('at', order).orderBy('id', order).limit(first)
      if (userId !== undefined) query = query.where('userId', '=', userId)
      // With a user as well, the expression keeps the database off the far larger index of events.
      if (event !== undefined)
        query = query.where(userId === undefined ? raw.ref('event') : raw`event || ''`, '=', event)
      if (since !== undefined) query = query.where('at', '>=', since)
      if (after !== undefined) {
        const cursor = raw`((select at from walletgate_audit where id = ${after}), ${after})`
        query = query.where(raw`(at, id)`, isNewestFirst ? '<' : '>', cursor)
      }
      return all(compile(query))
    },

    async countActivity(start, end) {
      const counts = raw<{ signIns: number; newUsers: number }>`select
        (select count(*) from walletgate_audit where event = 'sign_in' and at >= ${start} and at < ${end}) as "signIns",
        (select count(*) from walletgate_users where "createdAt" >= ${start} and "createdAt" < ${end}) as "newUsers"`
      return (await all(compileRaw(sql, counts)))[0] ?? { signIns: 0, newUsers: 0 }
    },
  }
}

import { sql as raw } from 'kysely'
import type { AuditOperations, NewAuditRecord } from '../../engine/core/store/audit.ts'
import { WEBHOOK_RECEIVER } from '../../engine/core/store/outbox.ts'
import { compile, compileRaw, type Database, pick, prepare, type Writer } from '../database.ts'

const COLUMNS = [
  'at',
  'event',
  'userId',
  'account',
  'sessionId',
  'message',
  'signature',
  'blockNumber',
  'detail',
  'actor',
  'erasedAt',
] as const

/** Also queues the event's webhook, if there is to be one, with `extra` added to its data. */
export type Audit = (writer: Writer, record: NewAuditRecord, extra?: object) => void

export function auditStep({ sql, lastAuditId, webhooks }: Database): Audit {
  const insertAudit = prepare((record: NewAuditRecord) =>
    sql.insertInto('walletgate_audit').values(pick(record, COLUMNS)),
  )
  const insertWebhook = prepare(({ at, payload }: { at: number; payload: string }) =>
    sql
      .insertInto('walletgate_outbox')
      .values({ receiver: WEBHOOK_RECEIVER, auditId: lastAuditId, payload, createdAt: at, tries: 0, dueAt: at }),
  )

  return (writer, record, extra = {}) => {
    writer.send(insertAudit(record))
    if (!webhooks.events.includes(record.event)) return
    writer.send(insertWebhook({ at: record.at, payload: JSON.stringify(extra) }))
    webhooks.queued++
  }
}

export function auditOperations({ sql, all, among }: Database): AuditOperations {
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

    async findNames(ids) {
      const named = (table: 'walletgate_clients' | 'walletgate_admin_keys') =>
        all(compile(sql.selectFrom(table).select(['id', 'name']).where(among('id', ids))))
      const found = [...(await named('walletgate_clients')), ...(await named('walletgate_admin_keys'))]
      return new Map(found.map(({ id, name }) => [id, name]))
    },

    async countActivity(start, end) {
      const counts = raw<{ signIns: number; newUsers: number }>`select
        (select count(*) from walletgate_audit where event = 'sign_in' and at >= ${start} and at < ${end}) as "signIns",
        (select count(*) from walletgate_users where "createdAt" >= ${start} and "createdAt" < ${end}) as "newUsers"`
      return (await all(compileRaw(sql, counts)))[0] ?? { signIns: 0, newUsers: 0 }
    },
  }
}

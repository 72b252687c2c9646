import { sql as raw } from 'kysely'
import {
  AT_ONCE,
  type Delivery,
  type DeliveryOutcome,
  type DeliveryRecord,
  type OutboxOperations,
} from '../../engine/core/store/outbox.ts'
import { compile, type Database, pick, prepare, type Reader } from '../database.ts'
import { changeInSteps } from '../in-steps.ts'
import { auditStep } from './audit.ts'

export function outboxOperations(database: Database): OutboxOperations {
  const { sql, all, write, among, webhooks } = database
  const audit = auditStep(database)
  const update = sql.updateTable('walletgate_outbox')
  // The count of tries keeps a replica whose lease has run out from undoing a later try.
  const settle = prepare((outcome: DeliveryOutcome) =>
    update
      .set(pick(outcome, ['dueAt', 'deliveredAt', 'lastError']))
      .where('id', '=', outcome.id)
      .where('tries', '=', outcome.tries),
  )

  async function withAudit(reader: Reader, rows: DeliveryRecord[]): Promise<Delivery[]> {
    const ids = rows.flatMap(({ auditId }) => auditId ?? [])
    const entries = await reader.all(compile(sql.selectFrom('walletgate_audit').selectAll().where(among('id', ids))))
    const byId = new Map(entries.map((entry) => [entry.id, entry]))
    return rows.map((row) => ({ ...row, audit: byId.get(row.auditId ?? 0) }))
  }

  return {
    queueWebhooks: (events, onQueued) => void Object.assign(webhooks, { events, onQueued }),

    async claimDeliveries(receiver, limit, dueBy, leaseEndsAt) {
      const due = sql
        .selectFrom('walletgate_outbox')
        .select('id')
        .where('receiver', '=', receiver)
        .where('dueAt', '<=', dueBy)
      // Most polls find nothing, and take no write lock.
      if ((await all(compile(due.limit(1)))).length === 0) return []
      const claim = update
        .set((row) => ({ dueAt: leaseEndsAt, tries: row('tries', '+', 1) }))
        .where('id', 'in', due.orderBy('dueAt').limit(limit))
        .where('dueAt', '<=', dueBy)
      return write(async (transaction) => {
        transaction.lock(`outbox ${receiver}`)
        const claimed = await transaction.all(compile(claim.returningAll()))
        return withAudit(
          transaction,
          claimed.sort((a, b) => a.id - b.id),
        )
      })
    },

    async hastenDeliveries(receiver, { unfailed, failed }, now) {
      const where = raw<boolean>`receiver = ${receiver} and "dueAt" > ${unfailed}
        and ("dueAt" > ${failed} or tries = 0 or "lastError" is null)`
      await changeInSteps(database, { table: 'walletgate_outbox', where }, (transaction, these) =>
        transaction.run(compile(update.set({ dueAt: now }).where(these).where(where))),
      )
    },

    settleDeliveries: (outcomes) =>
      write(async (transaction) => {
        for (const outcome of outcomes) transaction.send(settle(outcome))
      }),

    async listDeliveries({ status, first, after }) {
      let query = sql.selectFrom('walletgate_outbox').selectAll().orderBy('id', 'desc').limit(first)
      // Those have pages of their own, and would crowd out the rest.
      query = query.where('receiver', 'not in', database.subscribers.receivers)
      if (after !== undefined) query = query.where('id', '<', after)
      if (status) query = query.where('deliveredAt', status === 'delivered' ? 'is not' : 'is', null)
      if (status) query = query.where('dueAt', status === 'pending' ? 'is not' : 'is', null)
      return withAudit(database, await all(compile(query)))
    },

    retryDelivery: (id, stamp) =>
      write(async (transaction) => {
        const retry = update.set({ dueAt: AT_ONCE, tries: 0, deliveredAt: null }).where('id', '=', id)
        if ((await transaction.run(compile(retry))) === 0) return false
        audit(transaction, { ...stamp, event: 'delivery_retried', detail: String(id) })
        webhooks.queued++
        return true
      }),
  }
}

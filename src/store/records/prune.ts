import { type Compilable, sql as raw } from 'kysely'
import type { PruneOperations } from '../../engine/core/store/prune.ts'
import { compile, type Database } from '../database.ts'
import { endLogins } from './logins.ts'

// Small batches let sign-ins through in between.
const BATCH = 500

export function pruneOperations({ sql, write }: Database): PruneOperations {
  async function drain(batch: Compilable): Promise<void> {
    const statement = compile(batch)
    let deleted = BATCH
    while (deleted === BATCH) deleted = await write(async (transaction) => transaction.run(statement))
  }

  return {
    async pruneExpired(now) {
      const expired = sql.selectFrom('walletgate_attempts').select('nonce').where('expiresAt', '<=', now)
      await drain(sql.deleteFrom('walletgate_attempts').where('nonce', 'in', expired.limit(BATCH)))
      const handoffs = sql.selectFrom('walletgate_handoffs').select('id').where('expiresAt', '<=', now)
      await drain(sql.deleteFrom('walletgate_handoffs').where('id', 'in', handoffs.limit(BATCH)))
      const artifacts = sql.selectFrom('walletgate_artifacts').select('idHash').where('expiresAt', '<=', now)
      await drain(sql.deleteFrom('walletgate_artifacts').where('idHash', 'in', artifacts.limit(BATCH)))
      await write(async (transaction) => {
        transaction.lock('expired logins')
        endLogins(sql, transaction, raw`"expiresAt" <= ${now}`, now)
      })
    },

    async pruneSessions(endedBefore) {
      for (const end of ['expiresAt', 'revokedAt'] as const) {
        const dead = sql.selectFrom('walletgate_sessions').select('id').where(end, '<', endedBefore)
        await drain(sql.deleteFrom('walletgate_sessions').where('id', 'in', dead.limit(BATCH)))
      }

      const unused = sql
        .selectFrom('walletgate_proofs as p')
        .select('p.id')
        .where(({ not, exists, selectFrom }) =>
          not(exists(selectFrom('walletgate_sessions as s').select('s.id').whereRef('s.proofId', '=', 'p.id'))),
        )
      await drain(sql.deleteFrom('walletgate_proofs').where('id', 'in', unused.limit(BATCH)))
    },

    async pruneAudit(before) {
      const owed = sql.selectFrom('walletgate_outbox as o').select('o.id').where('o.dueAt', 'is not', null)
      const old = sql
        .selectFrom('walletgate_audit as a')
        .select('a.id')
        .where('a.at', '<', before)
        .where(({ not, exists }) => not(exists(owed.where('o.auditId', '=', raw.ref<number>('a.id')))))
      await drain(sql.deleteFrom('walletgate_audit').where('id', 'in', old.limit(BATCH)))
    },

    async pruneDeliveries(before) {
      const finished = sql.selectFrom('walletgate_outbox').select('id').where('dueAt', 'is', null)
      await drain(
        sql.deleteFrom('walletgate_outbox').where('id', 'in', finished.where('createdAt', '<', before).limit(BATCH)),
      )
    },
  }
}

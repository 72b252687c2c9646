import { sql as raw } from 'kysely'
import type { PruneOperations } from '../../engine/core/store/prune.ts'
import type { Database } from '../database.ts'
import { changeInSteps, deleteInSteps, type Rows } from '../in-steps.ts'
import { endLogins } from './logins.ts'

export const UNUSED_PROOFS: Rows = {
  table: 'walletgate_proofs',
  where: raw`not exists (select 1 from walletgate_sessions s where s."proofId" = walletgate_proofs.id)`,
}

export function pruneOperations(database: Database): PruneOperations {
  async function prune(...each: Rows[]): Promise<void> {
    for (const rows of each) await deleteInSteps(database, rows)
  }

  return {
    async pruneExpired(now) {
      const where = raw<boolean>`"expiresAt" <= ${now}`
      await prune(
        { table: 'walletgate_attempts', key: 'nonce', where },
        { table: 'walletgate_handoffs', where },
        { table: 'walletgate_tickets', key: 'ticketHash', where },
        { table: 'walletgate_artifacts', key: 'idHash', where },
      )
      await changeInSteps(database, { table: 'walletgate_logins', where }, (transaction, these) => {
        // Otherwise two replicas would each queue the logouts.
        transaction.lock('expired logins')
        endLogins(database.sql, transaction, these, now)
        return 0
      })
    },

    pruneSessions: (endedBefore) =>
      prune(
        { table: 'walletgate_sessions', where: raw`"expiresAt" < ${endedBefore}` },
        { table: 'walletgate_sessions', where: raw`"revokedAt" < ${endedBefore}` },
        ...database.subscribers.listStaleRows(endedBefore),
        UNUSED_PROOFS,
      ),

    pruneAudit(before, owedBefore) {
      const isOwed = raw`exists (select 1 from walletgate_outbox o
        where o."auditId" = walletgate_audit.id and o."dueAt" is not null)`
      return prune({ table: 'walletgate_audit', where: raw`at < ${before} and (at < ${owedBefore} or not ${isOwed})` })
    },

    pruneDeliveries: (before) =>
      prune({ table: 'walletgate_outbox', where: raw`"dueAt" is null and "createdAt" < ${before}` }),
  }
}

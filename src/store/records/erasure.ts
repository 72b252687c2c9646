import { type Compilable, type Expression, sql as raw, type SqlBool } from 'kysely'
import type { ErasureOperations } from '../../engine/core/store/erasure.ts'
import type { AccountRecord, UserRecord } from '../../engine/core/store/users.ts'
import { compile, type Database, type Transaction } from '../database.ts'
import { auditStep } from './audit.ts'
import { setBans } from './members.ts'
import { sessionSteps } from './sessions.ts'
import { userSteps } from './users.ts'

export function erasureOperations(database: Database): ErasureOperations {
  const { sql, write } = database
  const { lockOwner } = userSteps(database)
  const { revocation } = sessionSteps(database)
  const audit = auditStep(database)

  function remove(transaction: Transaction, { id, accounts, disabledAt }: UserRecord, at: number): void {
    if (disabledAt !== null) setBans(database, transaction, accounts, disabledAt)
    transaction.send(revocation(transaction, { userId: id }, at))
    transaction.send(compile(sql.deleteFrom('walletgate_users').where('id', '=', id)))
  }

  return {
    deleteUser: (id, stamp) =>
      write(async (transaction) => {
        const { user } = await lockOwner(transaction, { id })
        if (!user) return
        remove(transaction, user, stamp.at)
        audit(transaction, { ...stamp, event: 'user_deleted', userId: id })
      }),

    eraseUser: (key, stamp) =>
      write(
        async (transaction) => {
          const { user } = await lockOwner(transaction, key)
          if (user) remove(transaction, user, stamp.at)
          const userId = user?.id ?? ('id' in key ? key.id : undefined)
          const accounts = user?.accounts ?? ('account' in key ? [key] : [])
          const blanked = await eraseAccounts(database, transaction, { userId, accounts }, stamp.at)
          if (!user && blanked === 0) return false
          // An admin may be erasing themselves.
          const actor = accounts.some(({ account }) => account === stamp.actor) ? `user ${userId}` : stamp.actor
          audit(transaction, {
            at: stamp.at,
            actor,
            event: 'user_deleted',
            userId,
            detail: 'erased',
            erasedAt: stamp.at,
          })
          return true
        },
        { isLong: true },
      ),
  }
}

/**
 * Clears every place in which an account can stand, other than its own user's rows. Call it once the user is deleted.
 * Resolves to the number of audit rows that it changed.
 */
async function eraseAccounts(
  { sql }: Database,
  transaction: Transaction,
  { userId, accounts }: { userId: string | undefined; accounts: AccountRecord[] },
  erasedAt: number,
): Promise<number> {
  const run = async (query: Compilable): Promise<number> => transaction.run(compile(query))
  const blank = sql
    .updateTable('walletgate_audit')
    .set({ account: null, message: null, signature: null, erasedAt })
    .where('erasedAt', 'is', null)
  // An account may once have been another user's. Looking at those users alone spares a scan of the whole trail.
  const formerOwners = sql
    .selectFrom('walletgate_audit')
    .select('userId')
    .where('event', 'in', ['account_unlinked', 'user_deleted'])
    .where('erasedAt', 'is', null)
  let changed = 0

  for (const { account, address } of accounts) {
    const names = (column: string): Expression<SqlBool> =>
      raw`lower(${raw.ref(column)}) like ${`%${address.toLowerCase()}%`}`
    const theirs = blank.where('userId', 'in', formerOwners)
    await run(sql.deleteFrom('walletgate_sessions').where('userId', 'in', formerOwners).where('account', '=', account))
    await run(
      sql
        .updateTable('walletgate_sessions')
        .set({ holdings: null })
        .where('userId', 'in', formerOwners)
        .where(names('holdings')),
    )
    // A message that links a wallet names the account that it joins too.
    changed += await run(theirs.where('event', '=', 'account_linked').where('message', 'like', `%${account}%`))
    // A row that marks a former owner still has to, for the erasure of their other accounts.
    changed += await run(
      sql
        .updateTable('walletgate_audit')
        .set({ account: null })
        .where('event', '=', 'account_unlinked')
        .where('account', '=', account),
    )
    changed += await run(theirs.where('account', '=', account))
    changed += await run(blank.where('userId', 'is', null).where('account', '=', account))
    changed += await run(
      sql
        .updateTable('walletgate_audit')
        .set({ actor: `user ${userId ?? 'erased'}` })
        .where('actor', '=', account),
    )
    await run(sql.deleteFrom('walletgate_attempts').where(names('message')))
    await run(sql.deleteFrom('walletgate_handoffs').where(names('message')))
    await run(
      sql
        .deleteFrom('walletgate_proofs')
        .where(names('message'))
        .where(raw<boolean>`not exists (select 1 from walletgate_sessions s where s."proofId" = walletgate_proofs.id)`),
    )
  }
  return userId === undefined ? changed : changed + (await run(blank.where('userId', '=', userId)))
}

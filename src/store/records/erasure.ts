// Both go in steps. The user, and whatever else leads to the rest, goes last, so running one again finishes it.

import { type Expression, sql as raw, type SqlBool } from 'kysely'
import type { ErasureOperations } from '../../engine/core/store/erasure.ts'
import type { UserKey, UserRecord } from '../../engine/core/store/users.ts'
import { compile, type Database, type Transaction } from '../database.ts'
import { changeBulkInSteps, changeInSteps, deleteInSteps } from '../in-steps.ts'
import { auditStep } from './audit.ts'
import { findPerson, namesAddress, type Person } from './erasure.person.ts'
import { endLogins } from './logins.ts'
import { setBans } from './members.ts'
import { UNUSED_PROOFS } from './prune.ts'
import { userSteps } from './users.ts'

type Condition = Expression<SqlBool>

export function erasureOperations(database: Database): ErasureOperations {
  const { sql, write, among } = database
  const { lockOwner } = userSteps(database)
  const audit = auditStep(database)

  const deleteBulkOfSessions = (userIds: string[], at: number): Promise<number> =>
    changeBulkInSteps(database, { table: 'walletgate_sessions', where: among('userId', userIds) }, (step, these) =>
      deleteSessions(database, step, these, at),
    )

  /** Resolves to the id of the user, if there was one. */
  async function remove(transaction: Transaction, key: UserKey, at: number): Promise<string | undefined> {
    const { user } = await lockOwner(transaction, key)
    if (user) await removeUser(database, transaction, user, at)
    return user?.id
  }

  return {
    async deleteUser(id, stamp) {
      await deleteBulkOfSessions([id], stamp.at)
      await write(async (transaction) => {
        const userId = await remove(transaction, { id }, stamp.at)
        if (userId) audit(transaction, { ...stamp, event: 'user_deleted', userId })
      })
    },

    async eraseUser(key, { at, actor }) {
      const person = await findPerson(database, key)
      const [userId] = person.userIds
      const ownRows = raw<boolean>`${among('userId', person.userIds)} and "erasedAt" is null`
      const blank = (transaction: Transaction, these: Condition): Promise<number> | number =>
        transaction.run(compile(sql.updateTable('walletgate_audit').set(blanks(at)).where(these)))

      let changed = await eraseElsewhere(database, person, at)
      await deleteBulkOfSessions(person.userIds, at)
      const where = raw<boolean>`${ownRows} and not (${among('id', person.leadingRowIds)})`
      changed += await changeBulkInSteps(database, { table: 'walletgate_audit', where }, blank)
      const wasFound = await write(async (transaction) => {
        const removedId = await remove(transaction, key, at)
        const theirs = raw<boolean>`${among('userId', [...person.userIds, removedId ?? ''])} and "erasedAt" is null`
        if ((await blank(transaction, theirs)) + changed === 0 && !removedId) return false
        // An admin may be erasing themselves.
        const by = person.accounts.includes(actor as string) ? `user ${userId}` : actor
        audit(transaction, { at, actor: by, event: 'user_deleted', userId, detail: 'erased', erasedAt: at })
        return true
      })
      // Until now they were signed in, and may have left more.
      await eraseElsewhere(database, person, at)
      await deleteInSteps(database, UNUSED_PROOFS)
      return wasFound
    },
  }
}

/** Deletes a locked user, with their accounts and sessions. A ban stays, and so does the audit trail. */
export async function removeUser(
  database: Database,
  transaction: Transaction,
  user: UserRecord,
  at: number,
): Promise<void> {
  if (user.disabledAt !== null) setBans(database, transaction, user.accounts, user.disabledAt)
  await deleteSessions(database, transaction, database.among('userId', [user.id]), at)
  database.subscribers.deletingUser(transaction, user.id, at)
  transaction.send(compile(database.sql.deleteFrom('walletgate_users').where('id', '=', user.id)))
}

function deleteSessions(
  { sql }: Database,
  transaction: Transaction,
  these: Condition,
  at: number,
): Promise<number> | number {
  endLogins(sql, transaction, raw`"sessionId" in (select id from walletgate_sessions where ${these})`, at)
  return transaction.run(compile(sql.deleteFrom('walletgate_sessions').where(these)))
}

function blanks(erasedAt: number): { account: null; message: null; signature: null; erasedAt: number } {
  return { account: null, message: null, signature: null, erasedAt }
}

/** Clears a person's accounts from every row that is not their own users'. Resolves to how many audit rows that changed. */
async function eraseElsewhere(database: Database, person: Person, at: number): Promise<number> {
  const { sql, among } = database
  const others = among('userId', person.formerOwnerIds)
  let changed = 0

  async function setInAudit(values: object, where: Condition): Promise<void> {
    changed += await changeInSteps(database, { table: 'walletgate_audit', where }, (transaction, these) =>
      transaction.run(compile(sql.updateTable('walletgate_audit').set(values).where(these))),
    )
  }

  for (const account of person.accounts) {
    const isNamed = namesAddress('message', account)
    await deleteInSteps(database, { table: 'walletgate_attempts', key: 'nonce', where: isNamed })
    await deleteInSteps(database, { table: 'walletgate_handoffs', where: isNamed })
    await deleteInSteps(database, { table: 'walletgate_tickets', key: 'ticketHash', where: raw`account = ${account}` })
    await deleteInSteps(database, { table: 'walletgate_sessions', where: raw`${others} and account = ${account}` })
    await setInAudit({ actor: `user ${person.userIds[0] ?? 'erased'}` }, raw`actor = ${account}`)
    await setInAudit(blanks(at), raw`"userId" is null and account = ${account}`)
    // A message that links a wallet names the one that it joins too.
    await setInAudit(blanks(at), raw`${others} and event = 'account_linked' and ${isNamed}`)
    await setInAudit(blanks(at), raw`${others} and account = ${account} and event <> 'account_unlinked'`)
    // The row that shows a former owner goes last.
    await setInAudit({ account: null }, raw`${others} and account = ${account}`)
  }
  return changed
}

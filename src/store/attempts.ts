import { signupDisabled, userDisabled } from '../engine/core/refusals.ts'
import type { Attempt, AttemptOperations } from '../engine/core/store/attempts.ts'
import type { ProofRecord, SessionRecord } from '../engine/core/store/sessions.ts'
import { compile, type Database, pick, prepare } from './database.ts'
import type { Queries } from './queries.ts'

const COLUMNS = ['nonce', 'kind', 'bindingHash', 'message', 'createdAt', 'expiresAt'] as const

export function attemptOperations({ sql, all, write }: Database, queries: Queries): AttemptOperations {
  const insertAttempt = prepare((attempt: Attempt) =>
    sql.insertInto('walletgate_attempts').values({ ...pick(attempt, COLUMNS), nextChainCheckAt: 0 }),
  )
  const selectAttempt = prepare(({ nonce }: { nonce: string }) =>
    sql.selectFrom('walletgate_attempts').select(COLUMNS).where('nonce', '=', nonce),
  )
  const insertProof = prepare((proof: ProofRecord) =>
    sql.insertInto('walletgate_proofs').values(pick(proof, ['id', 'message', 'signature', 'checkedAt', 'blockNumber'])),
  )
  // Otherwise an app that asks for a fresh sign-in would end every other app's tokens.
  const carryLoginsOver = prepare(({ id, userId, createdAt, expiresAt, tokenHash }: SessionRecord) =>
    sql
      .updateTable('walletgate_logins')
      .set({ sessionId: id, expiresAt })
      .where('userId', '=', userId)
      .where('expiresAt', '>', createdAt)
      .where('sessionId', 'in', sql.selectFrom('walletgate_sessions').select('id').where('tokenHash', '=', tokenHash)),
  )

  return {
    addAttempt: (attempt) => write(async (transaction) => void (await transaction.run(insertAttempt(attempt)))),

    findAttempt: async (nonce) => (await all(selectAttempt({ nonce })))[0],

    reserveChainCheck(nonce, now, spacingMs, aheadMs) {
      const reserve = sql
        .updateTable('walletgate_attempts')
        .set((row) => ({
          nextChainCheckAt: row
            .case()
            .when('nextChainCheckAt', '>', now)
            .then(row('nextChainCheckAt', '+', spacingMs))
            .else(row.val(now + spacingMs))
            .end(),
        }))
        .where('nonce', '=', nonce)
        .where('nextChainCheckAt', '<=', now + aheadMs)
      return write(async (transaction) => (await transaction.run(compile(reserve))) === 1)
    },

    redeemAttempt: (signIn) =>
      write(async (transaction) => {
        const { account, message, signature, blockNumber, at } = signIn
        const owner = await queries.lockOwner(transaction, account)
        await queries.spendAttempt(transaction, signIn.nonce, at)
        if (signIn.handoffId)
          await transaction.run(compile(sql.deleteFrom('walletgate_handoffs').where('id', '=', signIn.handoffId)))
        if (owner.bannedAt !== null) throw userDisabled()
        if (!owner.user && signIn.newUserId === undefined) throw signupDisabled(account)
        const user = owner.user ?? (await queries.insertUser(transaction, signIn.newUserId as string, signIn, at))

        const session = signIn.createSession(user.id)
        if (session.proofId)
          await transaction.run(
            insertProof({ id: session.proofId, message, signature, checkedAt: at, blockNumber: blockNumber ?? 0 }),
          )
        await queries.insertSession(transaction, session)
        for (const tokenHash of signIn.replacesTokenHashes) {
          await transaction.run(carryLoginsOver({ ...session, tokenHash }))
          await queries.revoke(transaction, { tokenHash, signInsOnly: true }, at)
        }
        const subject = { userId: user.id, account, sessionId: session.id, detail: signIn.handoffId && 'by hand-off' }
        await queries.audit(
          transaction,
          { at, event: 'sign_in', ...subject, message, signature, blockNumber },
          { isNewUser: !owner.user },
        )
        return { user, session }
      }),
  }
}

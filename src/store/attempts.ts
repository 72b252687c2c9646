import { sql as raw } from 'kysely'
import { sha256Hex } from '#digest'
import { nonceMismatch, signupDisabled, userDisabled } from '../engine/core/refusals.ts'
import type { Attempt, AttemptOperations, SignIn } from '../engine/core/store/attempts.ts'
import type { ProofRecord, SessionRecord, SignedIn } from '../engine/core/store/sessions.ts'
import type { UserRecord } from '../engine/core/store/users.ts'
import { Conflict, compile, type Database, pick, prepare, type Transaction } from './database.ts'
import type { Queries } from './queries.ts'

const COLUMNS = ['nonce', 'kind', 'bindingHash', 'message', 'createdAt', 'expiresAt'] as const
const SHARED = { isShared: true }

export function attemptOperations(database: Database, queries: Queries): AttemptOperations {
  const { sql, all, write } = database
  const insertAttempt = prepare((attempt: Attempt) =>
    sql.insertInto('walletgate_attempts').values({ ...pick(attempt, COLUMNS), nextChainCheckAt: 0 }),
  )
  const selectAttempt = prepare(({ nonce }: { nonce: string }) =>
    sql.selectFrom('walletgate_attempts').select(COLUMNS).where('nonce', '=', nonce),
  )
  // It spends the attempt only if the account is still not banned, and still has the owner that was read: '' for none.
  const spendAttempt = prepare(
    (values: { nonce: string; at: number; account: string; accountHash: string; ownerId: string }) =>
      sql
        .deleteFrom('walletgate_attempts')
        .where('nonce', '=', values.nonce)
        .where('expiresAt', '>', values.at)
        .where(raw<boolean>`not exists (select 1 from walletgate_bans where "accountHash" = ${values.accountHash})`)
        .where(
          raw<boolean>`${values.ownerId} = coalesce((select case when u."disabledAt" is null then u.id else 'disabled' end
          from walletgate_accounts a join walletgate_users u on u.id = a."userId" where a.account = ${values.account}), '')`,
        ),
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

  const findAttempt = async (nonce: string): Promise<Attempt | undefined> => (await all(selectAttempt({ nonce })))[0]

  /** It waits for no answer, so that all of it reaches a remote database at once. */
  function writeSignIn(transaction: Transaction, signIn: SignIn, owner: UserRecord | undefined): SignedIn {
    const { nonce, account, message, signature, blockNumber, at, handoffId } = signIn
    transaction.lock(account)
    if (owner) transaction.lock(owner.id)
    transaction.require(spendAttempt({ nonce, at, account, accountHash: sha256Hex(account), ownerId: owner?.id ?? '' }))
    if (handoffId) transaction.send(compile(sql.deleteFrom('walletgate_handoffs').where('id', '=', handoffId)))
    const user = owner ?? queries.insertUser(transaction, signIn.newUserId as string, signIn, at)

    const session = signIn.createSession(user.id)
    if (session.proofId) {
      transaction.send(
        insertProof({ id: session.proofId, message, signature, checkedAt: at, blockNumber: blockNumber ?? 0 }),
      )
    }
    queries.insertSession(transaction, session)
    for (const tokenHash of signIn.replacesTokenHashes) {
      transaction.send(carryLoginsOver({ ...session, tokenHash }))
      transaction.send(queries.revocation(transaction, { tokenHash, signInsOnly: true }, at))
    }
    const detail = handoffId && 'by hand-off'
    const record = {
      at,
      event: 'sign_in',
      userId: user.id,
      account,
      sessionId: session.id,
      message,
      signature,
      blockNumber,
      detail,
    } as const
    queries.audit(transaction, record, { isNewUser: !owner })
    return { user, session }
  }

  return {
    findAttempt,
    addAttempt: (attempt) => write(async (transaction) => transaction.send(insertAttempt(attempt)), SHARED),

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
      return write(async (transaction) => transaction.require(compile(reserve))).then(() => true, unlessConflict)
    },

    async redeemAttempt(signIn) {
      for (let { user, bannedAt } = signIn.owner; ; ) {
        if (bannedAt !== null) throw userDisabled()
        if (!user && signIn.newUserId === undefined) throw signupDisabled(signIn.account)
        const signedIn = await write(async (transaction) => writeSignIn(transaction, signIn, user), SHARED).catch(
          unlessConflict,
        )
        if (signedIn) return signedIn
        const [attempt, owner] = await Promise.all([
          findAttempt(signIn.nonce),
          queries.readOwner(database, signIn.account),
        ])
        if (!attempt || attempt.expiresAt <= signIn.at) throw nonceMismatch()
        ;({ user, bannedAt } = owner)
      }
    },
  }
}

function unlessConflict(error: unknown): false {
  if (error instanceof Conflict) return false
  throw error
}

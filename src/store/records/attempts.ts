import { sql as raw } from 'kysely'
import { sha256Hex } from '#digest'
import { nonceMismatch, signupDisabled, userDisabled } from '../../engine/core/refusals.ts'
import type { Attempt, AttemptOperations, Grant, SignIn } from '../../engine/core/store/attempts.ts'
import type { ProofRecord, SessionRecord } from '../../engine/core/store/sessions.ts'
import type { UserRecord } from '../../engine/core/store/users.ts'
import { compile, type Database, pick, prepare, unlessConflict, type Writer } from '../database.ts'
import { auditStep } from './audit.ts'
import { roleSteps } from './roles.ts'
import { sessionSteps } from './sessions.ts'
import { ticketStep } from './tickets.ts'
import { userSteps } from './users.ts'

const COLUMNS = ['nonce', 'kind', 'bindingHash', 'message', 'createdAt', 'expiresAt'] as const

export function attemptOperations(database: Database): AttemptOperations {
  const { sql, all, write, writeShared } = database
  const { readOwner, insertUser } = userSteps(database)
  const { insertSession, revocation } = sessionSteps(database)
  const { writeRoles, readPolicyVersion } = roleSteps(database)
  const insertTicket = ticketStep(database)
  const audit = auditStep(database)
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

  const endInvitation = prepare(({ id }: { id: string }) =>
    sql.deleteFrom('walletgate_invited_users').where('userId', '=', id),
  )

  const findAttempt = async (nonce: string): Promise<Attempt | undefined> => (await all(selectAttempt({ nonce })))[0]

  function writeSession(writer: Writer, signIn: SignIn, session: SessionRecord): void {
    const { message, signature, blockNumber, at } = signIn
    if (session.proofId) {
      writer.send(
        insertProof({ id: session.proofId, message, signature, checkedAt: at, blockNumber: blockNumber ?? 0 }),
      )
    }
    insertSession(writer, session)
    for (const tokenHash of signIn.replacesTokenHashes) {
      writer.send(carryLoginsOver({ ...session, tokenHash }))
      writer.send(revocation(writer, { tokenHash, signInsOnly: true }, at))
    }
  }

  /** It waits for no answer, so that all of it reaches a remote database at once. */
  function writeSignIn<Given extends Grant>(
    writer: Writer,
    signIn: SignIn<Given>,
    owner: UserRecord | undefined,
    policyVersion: number | undefined,
  ): { user: UserRecord; given: Given } {
    const { nonce, account, message, signature, blockNumber, at, handoffId } = signIn
    writer.lockAccount(account)
    if (owner) writer.lockUser(owner.id)
    writer.require(spendAttempt({ nonce, at, account, accountHash: sha256Hex(account), ownerId: owner?.id ?? '' }))
    if (handoffId) writer.send(compile(sql.deleteFrom('walletgate_handoffs').where('id', '=', handoffId)))
    if (owner) writer.send(endInvitation(owner))
    const user = owner ?? insertUser(writer, signIn.newUserId as string, signIn, at)

    const given = signIn.grant(user.id)
    const grant: Grant = given
    const session = 'session' in grant ? grant.session : undefined
    if ('session' in grant) writeSession(writer, signIn, grant.session)
    else insertTicket(writer, grant.ticket)
    const detail = session ? handoffId && 'by hand-off' : `for a ticket${handoffId ? ', by hand-off' : ''}`
    const record = {
      at,
      event: 'sign_in',
      userId: user.id,
      account,
      sessionId: session?.id,
      message,
      signature,
      blockNumber,
      detail,
    } as const
    audit(writer, record, { isNewUser: !owner })
    const change = signIn.reviseRoles?.(user)
    // If other rules have come into force since the checks, the sign-in stands and the record is left to those rules.
    if (!change || change.policyVersion !== (policyVersion ?? change.policyVersion)) return { user, given }
    return { user: writeRoles(writer, user, change), given }
  }

  return {
    findAttempt,
    addAttempt: (attempt) => writeShared((writer) => writer.send(insertAttempt(attempt))),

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
      return write(async (writer) => writer.require(compile(reserve))).then(() => true, unlessConflict)
    },

    async redeemAttempt(signIn) {
      let policyVersion: number | undefined
      for (let { user, bannedAt } = signIn.owner; ; ) {
        if (bannedAt !== null) throw userDisabled()
        if (!user && signIn.newUserId === undefined) throw signupDisabled(signIn.account)
        const signedIn = await writeShared((writer) => writeSignIn(writer, signIn, user, policyVersion)).catch(
          unlessConflict,
        )
        if (signedIn) return signedIn
        const [attempt, owner] = await Promise.all([findAttempt(signIn.nonce), readOwner(database, signIn.account)])
        if (!attempt || attempt.expiresAt <= signIn.at) throw nonceMismatch()
        policyVersion = await readPolicyVersion()
        ;({ user, bannedAt } = owner)
      }
    },
  }
}

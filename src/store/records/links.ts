import { sql as raw } from 'kysely'
import { nonceMismatch } from '../../engine/core/refusals.ts'
import type { FormerOwner, LinkOperations } from '../../engine/core/store/links.ts'
import type { UserRecord } from '../../engine/core/store/users.ts'
import { AuthError } from '../../errors.ts'
import { showAccount } from '../../message/chain-names.ts'
import { compile, compileRaw, type Database, type Reader } from '../database.ts'
import { auditStep } from './audit.ts'
import { removeUser } from './erasure.ts'
import { grantStep } from './members.ts'
import { sessionSteps } from './sessions.ts'
import { userSteps } from './users.ts'

// Every request reads all of a user's accounts, and every role check asks the chain about each.
const MAX_ACCOUNTS = 20

export function linkOperations(database: Database): LinkOperations {
  const { sql, write } = database
  const { readOwner, lockUserOf } = userSteps(database)
  const { revocation, revokeBulk } = sessionSteps(database)
  const audit = auditStep(database)
  const setGrants = grantStep(database)

  async function describeOwner(reader: Reader, user: UserRecord): Promise<FormerOwner> {
    const { id, createdAt } = user
    // Rows are pruned by age, but for those that wait for a webhook. So any other that is as old shows a whole trail.
    const facts = raw<{ isUntouched: number; lastEventId: number }>`select
      case when not exists (select 1 from walletgate_sessions where "userId" = ${id})
        and not exists (select 1 from walletgate_audit where "userId" = ${id} and event || '' = 'sign_in')
        and (exists (select 1 from walletgate_invited_users where "userId" = ${id})
          or exists (select 1 from walletgate_audit a where at <= ${createdAt}
            and not exists (select 1 from walletgate_outbox where "auditId" = a.id)))
      then 1 else 0 end as "isUntouched",
      (select coalesce(max(id + 0), 0) from walletgate_audit where "userId" = ${id}) as "lastEventId"`
    const [row] = await reader.all(compileRaw(sql, facts))
    return { user, hasSignedIn: row?.isUntouched !== 1, lastEventId: row?.lastEventId ?? 0 }
  }

  return {
    async findFormerOwner(account) {
      const { user } = await readOwner(database, account)
      return user && describeOwner(database, user)
    },

    linkAccount: ({ nonce, account, address, message, signature, at }, by, { checkMove, compare }) =>
      write(async (transaction) => {
        transaction.lockAccount(account)
        const formerId = (await readOwner(transaction, account)).user?.id ?? by.userId
        // In one order, since two users may each be taking the other's wallet.
        for (const id of [formerId, by.userId].sort()) transaction.lockUser(id)
        let user = await lockUserOf(transaction, by)
        const spend = sql.deleteFrom('walletgate_attempts').where('nonce', '=', nonce).where('expiresAt', '>', at)
        if ((await transaction.run(compile(spend))) === 0) throw nonceMismatch()
        const { user: former, bannedAt } = await readOwner(transaction, account)
        if (former?.id === user.id) throw new AuthError('ACCOUNT_TAKEN', `${showAccount(account)} is linked already.`)
        if (bannedAt !== null)
          throw new AuthError('USER_DISABLED', `${showAccount(account)} is banned, and cannot be linked.`)
        if (user.accounts.length >= MAX_ACCOUNTS) {
          throw new AuthError('BAD_REQUEST', `A user can have at most ${MAX_ACCOUNTS} accounts. Unlink one first.`)
        }
        if (former) {
          checkMove(await describeOwner(transaction, former))
          await removeUser(database, transaction, former, at)
          audit(transaction, { at, event: 'user_deleted', userId: former.id, detail: `moved to ${user.id}` })
          user = setGrants(
            transaction,
            user,
            [...user.grantedRoles, ...former.grantedRoles],
            { at, actor: null },
            compare,
          )
        }
        const userId = user.id
        const positions = sql.selectFrom('walletgate_accounts').select('position').where('userId', '=', userId)
        const position = 1 + Math.max(...(await transaction.all(compile(positions))).map((row) => row.position))
        const row = { userId, position, account, address, createdAt: at }
        transaction.send(compile(sql.insertInto('walletgate_accounts').values(row)))
        audit(transaction, {
          at,
          event: 'account_linked',
          userId,
          account,
          sessionId: by.id,
          message,
          signature,
        })
        return { ...user, accounts: [...user.accounts, { account, address }] }
      }),

    async unlinkAccount(account, by, forget, at) {
      // It comes before the checks, since a user may end any of their own sessions anyway.
      await revokeBulk({ userId: by.userId, account, exceptId: by.id }, at)
      return write(async (transaction) => {
        transaction.lockAccount(account)
        const user = await lockUserOf(transaction, by)
        const rank = (name: string): number => user.accounts.findIndex((own) => own.account === name)
        if (rank(account) < 0) throw new AuthError('NOT_FOUND', `${showAccount(account)} is not one of your accounts.`)
        if (user.accounts.length === 1) throw new AuthError('LAST_ACCOUNT', 'Your only account cannot be unlinked.')
        // Otherwise whoever got a wallet linked could push the owner out.
        if (rank(by.account) > rank(account)) {
          throw new AuthError(
            'ACCESS_DENIED',
            `Only ${showAccount(account)} itself, or an account linked before it, can unlink it.`,
          )
        }
        const userId = user.id
        transaction.send(compile(sql.deleteFrom('walletgate_accounts').where('account', '=', account)))
        const forgetName = sql.updateTable('walletgate_users').set({ ensName: null, ensCheckedAt: null })
        transaction.send(compile(forgetName.where('id', '=', userId)))
        const holdings = user.holdings && forget(user.holdings, account)
        if (holdings)
          transaction.send(
            compile(sql.updateTable('walletgate_holdings').set({ holdings }).where('userId', '=', userId)),
          )
        transaction.send(revocation(transaction, { userId, account }, at))
        audit(transaction, { at, event: 'account_unlinked', userId, account, sessionId: by.id })
        return { ...user, ensName: null, holdings, accounts: user.accounts.filter((own) => own.account !== account) }
      })
    },
  }
}

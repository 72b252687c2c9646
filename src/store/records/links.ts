import { accountTaken, nonceMismatch } from '../../engine/core/refusals.ts'
import type { LinkOperations } from '../../engine/core/store/links.ts'
import { AuthError } from '../../errors.ts'
import { showAccount } from '../../message/chain-names.ts'
import { compile, type Database } from '../database.ts'
import { auditStep } from './audit.ts'
import { sessionSteps } from './sessions.ts'
import { userSteps } from './users.ts'

// Every request reads all of a user's accounts, and every role check asks the chain about each.
const MAX_ACCOUNTS = 20

export function linkOperations(database: Database): LinkOperations {
  const { sql, write } = database
  const { readOwner, lockUserOf } = userSteps(database)
  const { revocation, revokeBulk } = sessionSteps(database)
  const audit = auditStep(database)
  return {
    linkAccount: ({ nonce, account, address, message, signature, at }, by) =>
      write(async (transaction) => {
        transaction.lockAccount(account)
        const user = await lockUserOf(transaction, by)
        const spend = sql.deleteFrom('walletgate_attempts').where('nonce', '=', nonce).where('expiresAt', '>', at)
        if ((await transaction.run(compile(spend))) === 0) throw nonceMismatch()
        const owner = await readOwner(transaction, account)
        if (owner.user) throw accountTaken(account)
        if (owner.bannedAt !== null)
          throw new AuthError('USER_DISABLED', `${showAccount(account)} is banned, and cannot be linked.`)
        if (user.accounts.length >= MAX_ACCOUNTS) {
          throw new AuthError('BAD_REQUEST', `A user can have at most ${MAX_ACCOUNTS} accounts. Unlink one first.`)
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

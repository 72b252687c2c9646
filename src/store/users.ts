import { accountTaken } from '../engine/core/refusals.ts'
import type { UserOperations, UserRecord } from '../engine/core/store/users.ts'
import { compile, type Database } from './database.ts'
import { foldUsers, type Queries } from './queries.ts'

export function userOperations(database: Database, queries: Queries): UserOperations {
  const { sql, all, write, among } = database
  const users = sql.selectFrom('walletgate_users').selectAll()

  async function withAccounts(page: typeof users): Promise<UserRecord[]> {
    const joined = sql
      .selectFrom(page.as('u'))
      .innerJoin('walletgate_accounts as a', 'a.userId', 'u.id')
      .selectAll('u')
      .select(['a.account', 'a.address'])
      .orderBy('u.id')
      .orderBy('a.position')
    return foldUsers(await all(compile(joined)))
  }

  return {
    async findUser(by) {
      const id = 'id' in by ? by.id : await queries.findOwnerId(database, by.account)
      return id === undefined ? undefined : queries.readUser(database, id)
    },

    findUsers: (ids) => withAccounts(users.where(among('id', ids))),

    listUsers: ({ first, after = '' }) => withAccounts(users.where('id', '>', after).orderBy('id').limit(first)),

    addUser: (id, record, at) =>
      write(async (transaction) => {
        const { account } = record
        if (await queries.lockOwner(transaction, account)) throw accountTaken(account)
        await queries.audit(transaction, { at, event: 'user_added', userId: id, account })
        return queries.insertUser(transaction, id, record, at)
      }),

    async updateUser(id, changes) {
      const update = sql.updateTable('walletgate_users').set(changes).where('id', '=', id)
      await write(async (transaction) => transaction.run(compile(update)))
    },

    setUserDisabled: (userId, isDisabled, at) =>
      write(async (transaction) => {
        await transaction.lock(userId)
        const disabledAt = isDisabled ? at : null
        await transaction.run(compile(sql.updateTable('walletgate_users').set({ disabledAt }).where('id', '=', userId)))
        if (isDisabled) await queries.revoke(transaction, { userId }, at)
        await queries.audit(transaction, { at, event: isDisabled ? 'user_disabled' : 'user_enabled', userId })
      }),

    deleteUser: (userId, at) =>
      write(async (transaction) => {
        await transaction.lock(userId)
        await transaction.run(compile(sql.deleteFrom('walletgate_users').where('id', '=', userId)))
        await queries.audit(transaction, { at, event: 'user_deleted', userId })
      }),
  }
}

import { sha256Hex } from '#digest'
import { accountTaken } from '../engine/core/refusals.ts'
import type { Stamp } from '../engine/core/store/audit.ts'
import type { AccountRecord, UserOperations, UserRecord } from '../engine/core/store/users.ts'
import { createId } from '../util/id.ts'
import { compile, type Database, insertMany, type Statement, type Transaction } from './database.ts'
import { eraseAccounts } from './erasure.ts'
import type { Queries } from './queries.ts'
import { importUsers } from './user-import.ts'
import { userListings } from './user-listings.ts'

export function userOperations(database: Database, queries: Queries): UserOperations {
  const { sql, write, among } = database
  const update = (id: string, changes: Partial<Omit<UserRecord, 'accounts' | 'grantedRoles'>>): Statement<unknown> =>
    compile(sql.updateTable('walletgate_users').set(changes).where('id', '=', id))

  function register(
    transaction: Transaction,
    account: AccountRecord,
    bannedAt: number | null,
    stamp: Stamp,
  ): UserRecord {
    const user = queries.insertUser(transaction, createId(), account, stamp.at)
    if (bannedAt !== null) transaction.send(update(user.id, { disabledAt: bannedAt }))
    queries.audit(transaction, { ...stamp, event: 'user_added', userId: user.id, account: account.account })
    return { ...user, disabledAt: bannedAt }
  }

  function setRoles(transaction: Transaction, user: UserRecord, roles: string[], stamp: Stamp): UserRecord {
    const { id: userId, grantedRoles: before } = user
    const grantedRoles = [...new Set(roles)].sort()
    const [gained, lost] = [
      grantedRoles.filter((role) => !before.includes(role)),
      before.filter((role) => !roles.includes(role)),
    ]
    insertMany(
      database,
      transaction,
      'walletgate_granted_roles',
      gained.map((role) => ({ userId, role })),
    )
    transaction.send(
      compile(sql.deleteFrom('walletgate_granted_roles').where('userId', '=', userId).where(among('role', lost))),
    )
    for (const detail of gained) queries.audit(transaction, { ...stamp, event: 'role_granted', userId, detail })
    for (const detail of lost) queries.audit(transaction, { ...stamp, event: 'role_ungranted', userId, detail })
    return { ...user, grantedRoles }
  }

  /** A ban is kept as a hash, so that it needs no user and survives erasure. */
  function setBans(transaction: Transaction, accounts: AccountRecord[], bannedAt: number | null): void {
    const hashes = accounts.map(({ account }) => sha256Hex(account))
    transaction.send(compile(sql.deleteFrom('walletgate_bans').where(among('accountHash', hashes))))
    if (bannedAt === null) return
    insertMany(
      database,
      transaction,
      'walletgate_bans',
      hashes.map((accountHash) => ({ accountHash, bannedAt })),
    )
  }

  function remove(transaction: Transaction, { id, accounts, disabledAt }: UserRecord, at: number): void {
    if (disabledAt !== null) setBans(transaction, accounts, disabledAt)
    transaction.send(queries.revocation(transaction, { userId: id }, at))
    transaction.send(compile(sql.deleteFrom('walletgate_users').where('id', '=', id)))
  }

  return {
    ...userListings(database),
    findUser: (id) => queries.readUser(database, id),
    findOwner: (account) => queries.readOwner(database, account),
    importUsers: (members, options, stamp) => importUsers(database, queries, members, options, stamp),

    addUser: (account, roles, stamp) =>
      write(async (transaction) => {
        const { user, bannedAt } = await queries.lockOwner(transaction, account.account)
        if (user) throw accountTaken(account.account)
        return setRoles(transaction, register(transaction, account, bannedAt, stamp), roles, stamp)
      }),

    async updateUser(id, changes) {
      await write(async (transaction) => transaction.send(update(id, changes)))
    },

    changeUser: (key, { isDisabled, regrant }, stamp) =>
      write(async (transaction) => {
        let { user, bannedAt } = await queries.lockUser(transaction, key)
        const account = 'account' in key ? key : undefined
        const roles = regrant?.(user?.grantedRoles ?? [])
        if (!user && account && roles?.length) user = register(transaction, account, bannedAt, stamp)
        if (user && roles) user = setRoles(transaction, user, roles, stamp)
        const accounts = user?.accounts ?? (account && [account])
        if (!accounts || isDisabled === undefined || (!user && isDisabled === (bannedAt !== null)))
          return { user, bannedAt }

        bannedAt = isDisabled ? stamp.at : null
        setBans(transaction, accounts, bannedAt)
        if (user) transaction.send(update(user.id, { disabledAt: bannedAt }))
        if (user && isDisabled) transaction.send(queries.revocation(transaction, { userId: user.id }, stamp.at))
        const subject = user ? { userId: user.id } : { account: account?.account }
        queries.audit(transaction, { ...stamp, ...subject, event: isDisabled ? 'user_disabled' : 'user_enabled' })
        return { user: user && { ...user, disabledAt: bannedAt }, bannedAt }
      }),

    deleteUser: (id, stamp) =>
      write(async (transaction) => {
        const { user } = await queries.lockUser(transaction, { id })
        if (!user) return
        remove(transaction, user, stamp.at)
        queries.audit(transaction, { ...stamp, event: 'user_deleted', userId: id })
      }),

    eraseUser: (key, stamp) =>
      write(
        async (transaction) => {
          const { user } = await queries.lockUser(transaction, key)
          if (user) remove(transaction, user, stamp.at)
          const userId = user?.id ?? ('id' in key ? key.id : undefined)
          const accounts = user?.accounts ?? ('account' in key ? [key] : [])
          const blanked = await eraseAccounts(database, transaction, { userId, accounts }, stamp.at)
          if (!user && blanked === 0) return false
          // An admin may be erasing themselves.
          const actor = accounts.some(({ account }) => account === stamp.actor) ? `user ${userId}` : stamp.actor
          queries.audit(transaction, {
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

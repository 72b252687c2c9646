import { sha256Hex } from '#digest'
import type { Stamp } from '../../engine/core/store/audit.ts'
import type { CompareAccess, MemberOperations } from '../../engine/core/store/members.ts'
import type { AccountRecord, UserRecord } from '../../engine/core/store/users.ts'
import { AuthError } from '../../errors.ts'
import { showAccount } from '../../message/chain-names.ts'
import { createId } from '../../util/id.ts'
import { compile, type Database, insertMany, type Statement, type Transaction, type Writer } from '../database.ts'
import { auditStep } from './audit.ts'
import { roleSteps } from './roles.ts'
import { sessionSteps } from './sessions.ts'
import { userSteps } from './users.ts'

export function memberOperations(database: Database): MemberOperations {
  const { sql, write } = database
  const { readOwner, lockOwner, insertUser } = userSteps(database)
  const { revocation, revokeBulk } = sessionSteps(database)
  const setGrants = grantStep(database)
  const audit = auditStep(database)
  const update = (id: string, changes: Pick<UserRecord, 'disabledAt'>): Statement<unknown> =>
    compile(sql.updateTable('walletgate_users').set(changes).where('id', '=', id))

  function register(
    transaction: Transaction,
    account: AccountRecord,
    bannedAt: number | null,
    stamp: Stamp,
  ): UserRecord {
    const user = insertUser(transaction, createId(), account, stamp.at)
    transaction.send(compile(sql.insertInto('walletgate_invited_users').values({ userId: user.id })))
    if (bannedAt !== null) transaction.send(update(user.id, { disabledAt: bannedAt }))
    audit(transaction, { ...stamp, event: 'user_added', userId: user.id, account: account.account })
    return { ...user, disabledAt: bannedAt }
  }

  return {
    addUser: (account, roles, stamp) =>
      write(async (transaction) => {
        const { user, bannedAt } = await lockOwner(transaction, account)
        if (user) throw new AuthError('ACCOUNT_TAKEN', `${showAccount(account.account)} already belongs to a user.`)
        return setGrants(transaction, register(transaction, account, bannedAt, stamp), roles, stamp)
      }),

    async changeUser(key, { isDisabled, regrant }, compare, stamp) {
      const userId = isDisabled && ('id' in key ? key.id : (await readOwner(database, key.account)).user?.id)
      if (userId) await revokeBulk({ userId }, stamp.at)
      return write(async (transaction) => {
        let { user, bannedAt } = await lockOwner(transaction, key)
        const account = 'account' in key ? key : undefined
        const roles = regrant?.(user?.grantedRoles ?? [])
        if (!user && account && roles?.length) user = register(transaction, account, bannedAt, stamp)
        if (user && roles) user = setGrants(transaction, user, roles, stamp, compare)
        const accounts = user?.accounts ?? (account && [account])
        if (!accounts || isDisabled === undefined || (!user && isDisabled === (bannedAt !== null)))
          return { user, bannedAt }

        bannedAt = isDisabled ? stamp.at : null
        setBans(database, transaction, accounts, bannedAt)
        if (user) transaction.send(update(user.id, { disabledAt: bannedAt }))
        if (user && isDisabled) database.subscribers.userBanned(transaction, user.id, stamp.at)
        if (user && !isDisabled) database.subscribers.accessChanged(transaction, [user.id], stamp.at)
        if (user && isDisabled) transaction.send(revocation(transaction, { userId: user.id }, stamp.at))
        const subject = user ? { userId: user.id } : { account: account?.account }
        audit(transaction, { ...stamp, ...subject, event: isDisabled ? 'user_disabled' : 'user_enabled' })
        return { user: user && { ...user, disabledAt: bannedAt }, bannedAt }
      })
    },
  }
}

/** Replaces a locked user's grants. A new user has nothing that follows their access, and needs no `compare`. */
type SetGrants = (
  writer: Writer,
  user: UserRecord,
  roles: string[],
  stamp: Stamp,
  compare?: CompareAccess,
) => UserRecord

export function grantStep(database: Database): SetGrants {
  const { sql, among } = database
  const { announceAccess } = roleSteps(database)
  const audit = auditStep(database)
  return (writer, before, roles, stamp, compare) => {
    const userId = before.id
    const after = { ...before, grantedRoles: [...new Set(roles)].sort() }
    const gained = after.grantedRoles.filter((role) => !before.grantedRoles.includes(role))
    const lost = before.grantedRoles.filter((role) => !roles.includes(role))
    insertMany(
      database,
      writer,
      'walletgate_granted_roles',
      gained.map((role) => ({ userId, role })),
    )
    writer.send(
      compile(sql.deleteFrom('walletgate_granted_roles').where('userId', '=', userId).where(among('role', lost))),
    )
    for (const detail of gained) audit(writer, { ...stamp, event: 'role_granted', userId, detail })
    for (const detail of lost) audit(writer, { ...stamp, event: 'role_ungranted', userId, detail })
    const access = compare?.(before, after)
    if (access) announceAccess(writer, userId, access, stamp.at)
    return after
  }
}

/** A ban is kept as a hash, so that it needs no user and survives erasure. */
export function setBans(
  database: Database,
  transaction: Transaction,
  accounts: AccountRecord[],
  bannedAt: number | null,
): void {
  const { sql, among } = database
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

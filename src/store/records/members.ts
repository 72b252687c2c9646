import { sha256Hex } from '#digest'
import type { Stamp } from '../../engine/core/store/audit.ts'
import type { CompareAccess, MemberOperations, UserChanges } from '../../engine/core/store/members.ts'
import type { AccountRecord, UserRecord } from '../../engine/core/store/users.ts'
import { AuthError } from '../../errors.ts'
import { showAccount } from '../../message/chain-names.ts'
import { createId } from '../../util/id.ts'
import { compile, type Database, insertMany, type Statement, type Transaction, type Writer } from '../database.ts'
import { auditStep } from './audit.ts'
import { roleSteps } from './roles.ts'
import { sessionSteps } from './sessions.ts'
import { userSteps } from './users.ts'

const BAN_TIMES_AT_ONCE = 200

export function memberOperations(database: Database): MemberOperations {
  const { sql, all, among, write } = database
  const { readOwner, lockOwner, insertUser } = userSteps(database)
  const { revocation, revokeBulk } = sessionSteps(database)
  const setGrants = grantStep(database)
  const audit = auditStep(database)
  const update = (
    id: string,
    changes: Partial<Pick<UserRecord, 'disabledAt' | 'name' | 'email'>>,
  ): Statement<unknown> => compile(sql.updateTable('walletgate_users').set(changes).where('id', '=', id))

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

  function edit(transaction: Transaction, user: UserRecord, profile: UserChanges['profile'], stamp: Stamp): UserRecord {
    const { name = user.name, email = user.email } = profile ?? {}
    const fields = [name !== user.name && 'name', email !== user.email && 'email'].filter(Boolean)
    if (fields.length === 0) return user
    transaction.send(update(user.id, { name, email }))
    // The trail outlives the user, so it says what changed, and not to what.
    audit(transaction, { ...stamp, event: 'user_edited', userId: user.id, detail: fields.join(', ') })
    return { ...user, name, email }
  }

  /** A ban has the time of its audit row, and of its user's `disabledAt`. Those lead to the accounts that it may be on. */
  async function findBannedAt(times: number[]): Promise<{ accounts: string[]; owned: Set<string> }> {
    const trail = sql.selectFrom('walletgate_audit')
    const banning = trail.where('event', '=', 'user_disabled').where(among('at', times))
    const theirs = trail.select('account').where('userId', 'in', banning.select('userId'))
    const named = (await all(compile(banning.select('account').union(theirs)))).flatMap(({ account }) => account ?? [])
    const accounts = sql.selectFrom('walletgate_accounts').select('account')
    const users = sql.selectFrom('walletgate_users').select('id').where('disabledAt', 'is not', null)
    const present = accounts
      .where(among('account', named))
      .union(accounts.where('userId', 'in', users.where(among('disabledAt', times))))
    const owned = (await all(compile(present))).map(({ account }) => account)
    return { accounts: [...named, ...owned], owned: new Set(owned) }
  }

  return {
    addUser: (account, roles, stamp) =>
      write(async (transaction) => {
        const { user, bannedAt } = await lockOwner(transaction, account)
        if (user) throw new AuthError('ACCOUNT_TAKEN', `${showAccount(account.account)} already belongs to a user.`)
        return setGrants(transaction, register(transaction, account, bannedAt, stamp), roles, stamp)
      }),

    async changeUser(key, { profile, isDisabled, regrant }, compare, stamp) {
      const userId = isDisabled && ('id' in key ? key.id : (await readOwner(database, key.account)).user?.id)
      if (userId) await revokeBulk({ userId }, stamp.at)
      return write(async (transaction) => {
        let { user, bannedAt } = await lockOwner(transaction, key)
        const account = 'account' in key ? key : undefined
        const roles = regrant?.(user?.grantedRoles ?? [])
        if (!user && account && roles?.length) user = register(transaction, account, bannedAt, stamp)
        if (user && roles) user = setGrants(transaction, user, roles, stamp, compare)
        user &&= edit(transaction, user, profile, stamp)
        const accounts = user?.accounts ?? (account && [account])
        const isAsAsked = isDisabled ? (user ? user.disabledAt : bannedAt) !== null : bannedAt === null
        if (!accounts || isDisabled === undefined || isAsAsked) return { user, bannedAt }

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

    async listBans(upTo) {
      const bans = sql.selectFrom('walletgate_bans').orderBy('bannedAt', 'desc')
      const latest = bans.select('bannedAt').distinct().where('bannedAt', '<=', upTo).limit(BAN_TIMES_AT_ONCE)
      const rows = await all(compile(bans.selectAll().where('bannedAt', 'in', latest)))
      const { accounts, owned } = await findBannedAt([...new Set(rows.map(({ bannedAt }) => bannedAt))])
      const byHash = new Map(accounts.map((account) => [sha256Hex(account), account]))
      return rows.map((row) => {
        const account = byHash.get(row.accountHash) ?? null
        return { ...row, account, hasUser: account !== null && owned.has(account) }
      })
    },

    liftBan: ({ accountHash, bannedAt, account }, stamp) =>
      write(async (transaction) => {
        const ban = sql.deleteFrom('walletgate_bans').where('accountHash', '=', accountHash)
        if ((await transaction.run(compile(ban.where('bannedAt', '=', bannedAt)))) === 0) return false
        audit(transaction, { ...stamp, event: 'user_enabled', account })
        return true
      }),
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

import { type AliasedRawBuilder, sql as raw } from 'kysely'
import { sha256Hex } from '#digest'
import { sessionExpired } from '../../engine/core/refusals.ts'
import type { SessionRecord } from '../../engine/core/store/sessions.ts'
import {
  type AccountRecord,
  type Owner,
  UNCHECKED,
  type UserKey,
  type UserOperations,
  type UserRecord,
} from '../../engine/core/store/users.ts'
import { compile, type Database, prepare, type Reader, type Transaction, type Writer } from '../database.ts'

/** A user as the tables hold one: a row for each account, with each kind of roles in one column. */
type UserRow = Omit<UserRecord, 'accounts' | RoleColumn> & AccountRecord & Record<RoleColumn, string | null>
type RoleColumn = 'grantedRoles' | 'heldRoles'

export interface UserSteps {
  readUser(reader: Reader, id: string): Promise<UserRecord | undefined>
  readOwner(reader: Reader, account: string): Promise<Owner>
  /** Locks the user, and the account if that is the key, so that neither changes before the transaction ends. */
  lockOwner(transaction: Transaction, key: UserKey): Promise<Owner>
  /** Locks the user of a session that must still be live, since it may have ended after it was checked. */
  lockUserOf(transaction: Transaction, session: Pick<SessionRecord, 'id' | 'userId'>): Promise<UserRecord>
  insertUser(writer: Writer, id: string, account: AccountRecord, at: number): UserRecord
}

export function userOperations(database: Database): UserOperations {
  const { readUser, readOwner } = userSteps(database)
  return {
    findUser: (id) => readUser(database, id),
    findOwner: (account) => readOwner(database, account),

    async updateUser(id, changes) {
      const update = database.sql.updateTable('walletgate_users').set(changes).where('id', '=', id)
      await database.write(async (transaction) => transaction.send(compile(update)))
    },
  }
}

export function userSteps({ sql }: Database): UserSteps {
  const selectUser = prepare(({ id }: { id: string }) =>
    sql
      .selectFrom('walletgate_users as u')
      .innerJoin('walletgate_accounts as a', 'a.userId', 'u.id')
      .leftJoin('walletgate_holdings as h', 'h.userId', 'u.id')
      .select(USER_COLUMNS)
      .where('u.id', '=', id)
      .orderBy('a.position'),
  )
  // At least one row, whatever is known of the account.
  const selectOwner = prepare(({ account, accountHash }: { account: string; accountHash: string }) =>
    sql
      .selectFrom(raw`(select 1)`.as('one'))
      .leftJoin('walletgate_bans as b', (join) => join.on('b.accountHash', '=', accountHash))
      .leftJoin('walletgate_accounts as own', (join) => join.on('own.account', '=', account))
      .leftJoin('walletgate_users as u', 'u.id', 'own.userId')
      .leftJoin('walletgate_accounts as a', 'a.userId', 'u.id')
      .leftJoin('walletgate_holdings as h', 'h.userId', 'u.id')
      .select([...USER_COLUMNS, 'a.position', 'b.bannedAt']),
  )
  const selectOwnerId = prepare(({ account }: { account: string }) =>
    sql.selectFrom('walletgate_accounts').select('userId as name').where('account', '=', account),
  )
  const insertUser = prepare(({ id, at }: { id: string; at: number }) =>
    sql.insertInto('walletgate_users').values({ id, createdAt: at }),
  )
  const insertFirstAccount = prepare(({ id, account, address, at }: AccountRecord & { id: string; at: number }) =>
    sql.insertInto('walletgate_accounts').values({ userId: id, position: 0, account, address, createdAt: at }),
  )

  const steps: UserSteps = {
    readUser: async (reader, id) => foldUsers(await reader.all(selectUser({ id })))[0],

    async readOwner(reader, account) {
      const rows = await reader.all(selectOwner({ account, accountHash: sha256Hex(account) }))
      const user = rows[0]?.id
        ? foldUsers(rows.sort((a, b) => Number(a.position) - Number(b.position)) as UserRow[])[0]
        : undefined
      return { user, bannedAt: user?.disabledAt ?? rows[0]?.bannedAt ?? null }
    },

    async lockOwner(transaction, key) {
      if ('account' in key) {
        transaction.lockAccount(key.account)
        transaction.lock(selectOwnerId(key))
        return steps.readOwner(transaction, key.account)
      }
      transaction.lockUser(key.id)
      const user = await steps.readUser(transaction, key.id)
      return { user, bannedAt: user?.disabledAt ?? null }
    },

    async lockUserOf(transaction, { id, userId }) {
      transaction.lockUser(userId)
      const live = sql
        .selectFrom('walletgate_sessions')
        .select('id')
        .where('id', '=', id)
        .where('revokedAt', 'is', null)
      const user = (await transaction.all(compile(live))).length > 0 && (await steps.readUser(transaction, userId))
      if (!user) throw sessionExpired()
      return user
    },

    insertUser(writer, id, { account, address }, at) {
      writer.send(insertUser({ id, at }))
      writer.send(insertFirstAccount({ id, account, address, at }))
      const accounts = [{ account, address }]
      return {
        id,
        name: null,
        email: null,
        ensName: null,
        ensCheckedAt: null,
        createdAt: at,
        disabledAt: null,
        accounts,
        grantedRoles: [],
        ...UNCHECKED,
      }
    },
  }
  return steps
}

/** For a query in which the users are `u`. */
export const GRANTED_ROLES: AliasedRawBuilder<string | null, 'grantedRoles'> = raw<
  string | null
>`(select string_agg(g.role, ',') from walletgate_granted_roles g where g."userId" = u.id)`.as('grantedRoles')

/** For a query in which the users are `u`, their accounts `a` and their holdings `h`. */
export const USER_COLUMNS = [
  'u.id',
  'u.name',
  'u.email',
  'u.ensName',
  'u.ensCheckedAt',
  'u.createdAt',
  'u.disabledAt',
  'a.account',
  'a.address',
  'h.holdings',
  'h.heldRoles',
  'h.rolesCheckedAt',
  GRANTED_ROLES,
] as const

export function splitRoles(joined: string | null): string[] {
  return joined ? joined.split(',').sort() : []
}

/** The rows must be sorted by user, and then by the account's position. */
export function foldUsers(rows: UserRow[]): UserRecord[] {
  const users: UserRecord[] = []
  for (const { account, address, ...columns } of rows) {
    const last = users.at(-1)
    if (last?.id === columns.id) last.accounts.push({ account, address })
    else {
      const [grantedRoles, heldRoles] = [splitRoles(columns.grantedRoles), splitRoles(columns.heldRoles)]
      users.push({ ...columns, accounts: [{ account, address }], grantedRoles, heldRoles })
    }
  }
  return users
}

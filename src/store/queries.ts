// The steps that more than one transaction is made of.
import type { Expression, ExpressionBuilder, SqlBool } from 'kysely'
import { nonceMismatch, sessionExpired } from '../engine/core/refusals.ts'
import type { NewAuditRecord } from '../engine/core/store/audit.ts'
import type { SessionFilter, SessionRecord } from '../engine/core/store/sessions.ts'
import type { AccountRecord, UserRecord } from '../engine/core/store/users.ts'
import { compile, pick, prepare, type Reader, type Sql, type Transaction } from './database.ts'
import type { Tables } from './tables.ts'

const SESSION_COLUMNS = [
  'id',
  'tokenHash',
  'userId',
  'account',
  'address',
  'chainId',
  'method',
  'name',
  'isUserCreated',
  'allowedOrigins',
  'proofId',
  'holdings',
  'createdAt',
  'expiresAt',
  'revokedAt',
  'isHandedOff',
  'userAgent',
  'clientAddress',
  'lastUsedAt',
] as const

const AUDIT_COLUMNS = [
  'at',
  'event',
  'userId',
  'account',
  'sessionId',
  'message',
  'signature',
  'blockNumber',
  'detail',
] as const

export interface Queries {
  readUser(reader: Reader, id: string): Promise<UserRecord | undefined>
  findOwnerId(reader: Reader, account: string): Promise<string | undefined>
  /** Locks the account and its user, so that neither changes before the transaction ends. */
  lockOwner(transaction: Transaction, account: string): Promise<UserRecord | undefined>
  /** Locks the user of a session that must still be live, since it may have ended after it was checked. */
  lockUserOf(transaction: Transaction, session: Pick<SessionRecord, 'id' | 'userId'>): Promise<UserRecord>
  insertUser(transaction: Transaction, id: string, account: AccountRecord, at: number): Promise<UserRecord>
  insertSession(transaction: Transaction, session: SessionRecord): Promise<number> | number
  spendAttempt(transaction: Transaction, nonce: string, at: number): Promise<void>
  revoke(transaction: Transaction, filter: SessionFilter, at: number): Promise<number> | number
  audit(transaction: Transaction, record: NewAuditRecord): Promise<number> | number
}

/** Folds the rows of a join with accounts, sorted by user and position, into users. */
export function foldUsers(rows: (Tables['walletgate_users'] & AccountRecord)[]): UserRecord[] {
  const users: UserRecord[] = []
  for (const { account, address, ...columns } of rows) {
    const last = users.at(-1)
    if (last?.id === columns.id) last.accounts.push({ account, address })
    else users.push({ ...columns, accounts: [{ account, address }] })
  }
  return users
}

/** The condition that a session is neither revoked nor expired. */
export function isLiveAt(at: number): (row: ExpressionBuilder<Tables, 'walletgate_sessions'>) => Expression<SqlBool> {
  return (row) => row('revokedAt', 'is', null).and(row('expiresAt', 'is', null).or('expiresAt', '>', at))
}

export function createQueries(sql: Sql): Queries {
  const selectUser = prepare(({ id }: { id: string }) =>
    sql
      .selectFrom('walletgate_users as u')
      .innerJoin('walletgate_accounts as a', 'a.userId', 'u.id')
      .selectAll('u')
      .select(['a.account', 'a.address'])
      .where('u.id', '=', id)
      .orderBy('a.position'),
  )
  const selectOwner = prepare(({ account }: { account: string }) =>
    sql.selectFrom('walletgate_accounts').select('userId').where('account', '=', account),
  )
  const insertUser = prepare(({ id, at }: { id: string; at: number }) =>
    sql.insertInto('walletgate_users').values({ id, createdAt: at }),
  )
  const insertFirstAccount = prepare(({ id, account, address, at }: AccountRecord & { id: string; at: number }) =>
    sql.insertInto('walletgate_accounts').values({ userId: id, position: 0, account, address, createdAt: at }),
  )
  const insertSession = prepare((session: SessionRecord) =>
    sql.insertInto('walletgate_sessions').values(pick(session, SESSION_COLUMNS)),
  )
  const deleteAttempt = prepare(({ nonce, at }: { nonce: string; at: number }) =>
    sql.deleteFrom('walletgate_attempts').where('nonce', '=', nonce).where('expiresAt', '>', at),
  )
  const insertAudit = prepare((record: NewAuditRecord) =>
    sql.insertInto('walletgate_audit').values(pick(record, AUDIT_COLUMNS)),
  )

  const queries: Queries = {
    readUser: async (reader, id) => foldUsers(await reader.all(selectUser({ id })))[0],
    findOwnerId: async (reader, account) => (await reader.all(selectOwner({ account })))[0]?.userId,
    insertSession: (transaction, session) => transaction.run(insertSession(session)),
    audit: (transaction, record) => transaction.run(insertAudit(record)),

    async lockOwner(transaction, account) {
      await transaction.lock(account)
      const id = await queries.findOwnerId(transaction, account)
      if (id === undefined) return undefined
      await transaction.lock(id)
      return queries.readUser(transaction, id)
    },

    async lockUserOf(transaction, { id, userId }) {
      await transaction.lock(userId)
      const live = sql
        .selectFrom('walletgate_sessions')
        .select('id')
        .where('id', '=', id)
        .where('revokedAt', 'is', null)
      const user = (await transaction.all(compile(live))).length > 0 && (await queries.readUser(transaction, userId))
      if (!user) throw sessionExpired()
      return user
    },

    async insertUser(transaction, id, { account, address }, at) {
      await transaction.run(insertUser({ id, at }))
      await transaction.run(insertFirstAccount({ id, account, address, at }))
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
      }
    },

    async spendAttempt(transaction, nonce, at) {
      if ((await transaction.run(deleteAttempt({ nonce, at }))) !== 1) throw nonceMismatch()
    },

    revoke(transaction, filter, at) {
      let update = sql.updateTable('walletgate_sessions').set({ revokedAt: at }).where(isLiveAt(at))
      for (const column of ['id', 'userId', 'account', 'proofId', 'tokenHash'] as const) {
        const value = filter[column]
        if (value !== undefined) update = update.where(column, '=', value)
      }
      if (filter.exceptId !== undefined) update = update.where('id', '!=', filter.exceptId)
      if (filter.signInsOnly) update = update.where('isUserCreated', '=', 0)
      return transaction.run(compile(update))
    },
  }
  return queries
}

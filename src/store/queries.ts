// The steps that more than one transaction is made of.
import { type Expression, type ExpressionBuilder, sql as raw, type SqlBool } from 'kysely'
import { sha256Hex } from '#digest'
import { sessionExpired } from '../engine/core/refusals.ts'
import type { AuditEvent, NewAuditRecord } from '../engine/core/store/audit.ts'
import { WEBHOOK_RECEIVER } from '../engine/core/store/outbox.ts'
import type { SessionFilter, SessionRecord } from '../engine/core/store/sessions.ts'
import type { AccountRecord, Owner, UserKey, UserRecord } from '../engine/core/store/users.ts'
import { compile, type Database, pick, prepare, type Reader, type Statement, type Transaction } from './database.ts'
import { endLogins } from './logouts.ts'
import type { Tables } from './tables.ts'
import { foldUsers, GRANTED_ROLES, type UserRow } from './user-rows.ts'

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
  'actor',
  'erasedAt',
] as const

export interface WebhookQueue {
  events: readonly AuditEvent[]
  /** Goes up with each one written, so that a write can tell whether to call `onQueued`. */
  queued: number
  onQueued?(): void
}

export interface Queries {
  readUser(reader: Reader, id: string): Promise<UserRecord | undefined>
  readOwner(reader: Reader, account: string): Promise<Owner>
  /** Locks the account and its user, so that neither changes before the transaction ends. */
  lockOwner(transaction: Transaction, account: string): Promise<Owner>
  lockUser(transaction: Transaction, key: UserKey): Promise<Owner>
  /** Locks the user of a session that must still be live, since it may have ended after it was checked. */
  lockUserOf(transaction: Transaction, session: Pick<SessionRecord, 'id' | 'userId'>): Promise<UserRecord>
  insertUser(transaction: Transaction, id: string, account: AccountRecord, at: number): UserRecord
  insertSession(transaction: Transaction, session: SessionRecord): void
  /** Ends the logins of the live sessions that match, and gives the statement that ends the sessions. */
  revocation(transaction: Transaction, filter: SessionFilter, at: number): Statement<unknown>
  /** Also queues the event's webhook, if there is to be one, with `extra` added to its data. */
  audit(transaction: Transaction, record: NewAuditRecord, extra?: object): void
}

/** The condition that a session is neither revoked nor expired. */
export function isLiveAt(at: number): (row: ExpressionBuilder<Tables, 'walletgate_sessions'>) => Expression<SqlBool> {
  return (row) => row('revokedAt', 'is', null).and(row('expiresAt', 'is', null).or('expiresAt', '>', at))
}

export function createQueries({ sql, lastAuditId }: Database, webhooks: WebhookQueue): Queries {
  const selectUser = prepare(({ id }: { id: string }) =>
    sql
      .selectFrom('walletgate_users as u')
      .innerJoin('walletgate_accounts as a', 'a.userId', 'u.id')
      .selectAll('u')
      .select(['a.account', 'a.address', GRANTED_ROLES])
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
      .selectAll('u')
      .select(['a.account', 'a.address', 'a.position', 'b.bannedAt', GRANTED_ROLES]),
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
  const insertSession = prepare((session: SessionRecord) =>
    sql.insertInto('walletgate_sessions').values(pick(session, SESSION_COLUMNS)),
  )
  const insertAudit = prepare((record: NewAuditRecord) =>
    sql.insertInto('walletgate_audit').values(pick(record, AUDIT_COLUMNS)),
  )
  const insertWebhook = prepare(({ at, payload }: { at: number; payload: string }) =>
    sql
      .insertInto('walletgate_outbox')
      .values({ receiver: WEBHOOK_RECEIVER, auditId: lastAuditId, payload, createdAt: at, tries: 0, dueAt: at }),
  )

  const queries: Queries = {
    readUser: async (reader, id) => foldUsers(await reader.all(selectUser({ id })))[0],
    insertSession: (transaction, session) => transaction.send(insertSession(session)),

    audit(transaction, record, extra = {}) {
      transaction.send(insertAudit(record))
      if (!webhooks.events.includes(record.event)) return
      transaction.send(insertWebhook({ at: record.at, payload: JSON.stringify(extra) }))
      webhooks.queued++
    },

    async readOwner(reader, account) {
      const rows = await reader.all(selectOwner({ account, accountHash: sha256Hex(account) }))
      const user = rows[0]?.id
        ? foldUsers(rows.sort((a, b) => Number(a.position) - Number(b.position)) as UserRow[])[0]
        : undefined
      return { user, bannedAt: user?.disabledAt ?? rows[0]?.bannedAt ?? null }
    },

    async lockOwner(transaction, account) {
      transaction.lock(account)
      transaction.lock(selectOwnerId({ account }))
      return queries.readOwner(transaction, account)
    },

    async lockUser(transaction, key) {
      if ('account' in key) return queries.lockOwner(transaction, key.account)
      transaction.lock(key.id)
      const user = await queries.readUser(transaction, key.id)
      return { user, bannedAt: user?.disabledAt ?? null }
    },

    async lockUserOf(transaction, { id, userId }) {
      transaction.lock(userId)
      const live = sql
        .selectFrom('walletgate_sessions')
        .select('id')
        .where('id', '=', id)
        .where('revokedAt', 'is', null)
      const user = (await transaction.all(compile(live))).length > 0 && (await queries.readUser(transaction, userId))
      if (!user) throw sessionExpired()
      return user
    },

    insertUser(transaction, id, { account, address }, at) {
      transaction.send(insertUser({ id, at }))
      transaction.send(insertFirstAccount({ id, account, address, at }))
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
      }
    },

    revocation(transaction, filter, at) {
      let sessions = sql.selectFrom('walletgate_sessions').select('id').where(isLiveAt(at))
      for (const column of ['id', 'userId', 'account', 'proofId', 'tokenHash'] as const) {
        const value = filter[column]
        if (value !== undefined) sessions = sessions.where(column, '=', value)
      }
      if (filter.exceptId !== undefined) sessions = sessions.where('id', '!=', filter.exceptId)
      if (filter.signInsOnly) sessions = sessions.where('isUserCreated', '=', 0)
      endLogins(sql, transaction, raw`"sessionId" in ${sessions}`, at)
      const update = sql.updateTable('walletgate_sessions').set({ revokedAt: at }).where('revokedAt', 'is', null)
      return compile(update.where('id', 'in', sessions))
    },
  }
  return queries
}

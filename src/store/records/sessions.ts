import { type Expression, type ExpressionBuilder, expressionBuilder, sql as raw, type SqlBool } from 'kysely'
import type { SessionFilter, SessionOperations, SessionRecord } from '../../engine/core/store/sessions.ts'
import { AuthError } from '../../errors.ts'
import { DAY_MS } from '../../util/duration.ts'
import { inBatches } from '../../util/paged.ts'
import { compile, type Database, pick, prepare, type Statement, type Writer } from '../database.ts'
import { changeBulkInSteps, STEP } from '../in-steps.ts'
import type { Tables } from '../tables.ts'
import { auditStep } from './audit.ts'
import { endLogins } from './logins.ts'
import { GRANTED_ROLES, splitRoles, userSteps } from './users.ts'

const COLUMNS = [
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
  'createdAt',
  'expiresAt',
  'revokedAt',
  'isHandedOff',
  'userAgent',
  'clientAddress',
  'lastUsedAt',
] as const

// Ended ones count for a day, or creating and revoking in a loop would fill the table and the audit trail.
const MAX_API_TOKENS = 1000

export interface SessionSteps {
  insertSession(writer: Writer, session: SessionRecord): void
  /** Ends the logins of the live sessions that match, and gives the statement that ends the sessions. */
  revocation(writer: Writer, filter: SessionFilter, at: number): Statement<unknown>
  /** Comes before a transaction that has a `revocation`, and leaves it few sessions to end. Gives how many it ended. */
  revokeBulk(filter: SessionFilter, at: number): Promise<number>
}

export function sessionOperations(database: Database): SessionOperations {
  const { sql, all, write, among, unlessLocked } = database
  const { insertSession, revocation, revokeBulk } = sessionSteps(database)
  const { lockUserOf } = userSteps(database)
  const audit = auditStep(database)
  const sessions = sql.selectFrom('walletgate_sessions').select(COLUMNS)
  // All that a request needs, in one look-up: a row for each of the user's accounts.
  const selectByToken = prepare(({ tokenHash }: { tokenHash: string }) =>
    sql
      .selectFrom('walletgate_sessions as s')
      .innerJoin('walletgate_users as u', 'u.id', 's.userId')
      .innerJoin('walletgate_accounts as a', 'a.userId', 's.userId')
      .leftJoin('walletgate_proofs as p', 'p.id', 's.proofId')
      .leftJoin('walletgate_holdings as h', 'h.userId', 's.userId')
      .select(COLUMNS.map((name) => `s.${name}` as const))
      .select(['u.name as userName', 'u.email', 'u.ensName', 'u.ensCheckedAt', 'u.createdAt as userCreatedAt'])
      .select(['u.disabledAt', 'a.account as ownAccount', 'a.address as ownAddress', 'p.checkedAt as proofCheckedAt'])
      .select(['h.holdings', 'h.heldRoles', 'h.rolesCheckedAt', GRANTED_ROLES])
      .where('s.tokenHash', '=', tokenHash)
      .orderBy('a.position'),
  )

  return {
    async findSession(tokenHash) {
      const rows = await all(selectByToken({ tokenHash }))
      const [row] = rows
      if (!row) return undefined
      const user = {
        id: row.userId,
        name: row.userName,
        email: row.email,
        ensName: row.ensName,
        ensCheckedAt: row.ensCheckedAt,
        createdAt: row.userCreatedAt,
        disabledAt: row.disabledAt,
        accounts: rows.map(({ ownAccount, ownAddress }) => ({ account: ownAccount, address: ownAddress })),
        grantedRoles: splitRoles(row.grantedRoles),
        holdings: row.holdings,
        heldRoles: splitRoles(row.heldRoles),
        rolesCheckedAt: row.rolesCheckedAt,
      }
      return { user, session: row, proofCheckedAt: row.proofCheckedAt }
    },

    findSessionById: async (id) => (await all(compile(sessions.where('id', '=', id))))[0],

    async listSessions({ first, after, userId, liveAt }) {
      let query = sessions.orderBy('id', 'desc').limit(first)
      if (after !== undefined) query = query.where('id', '<', after)
      if (userId !== undefined) query = query.where('userId', '=', userId)
      if (liveAt !== undefined) query = query.where(isLiveAt(liveAt))
      return all(compile(query))
    },

    addApiToken: (token, creatorId) =>
      write(async (transaction) => {
        const { id, userId, account, createdAt } = token
        await lockUserOf(transaction, { id: creatorId, userId })
        const since = createdAt - DAY_MS
        const recent = sql
          .selectFrom('walletgate_sessions')
          .select((row) => row.fn.countAll<number>().as('count'))
          .where('userId', '=', userId)
          .where('isUserCreated', '=', 1)
          .where((row) => row('revokedAt', 'is', null).or('revokedAt', '>', since))
          .where((row) => row('expiresAt', 'is', null).or('expiresAt', '>', since))
        if (Number((await transaction.all(compile(recent)))[0]?.count) >= MAX_API_TOKENS) {
          const limit = `${MAX_API_TOKENS} API tokens that are live or ended within the last day`
          throw new AuthError('LIMIT_REACHED', `A user can have at most ${limit}. Revoke some, and try again tomorrow.`)
        }
        insertSession(transaction, token)
        audit(transaction, { at: createdAt, event: 'api_token_created', userId, account, sessionId: id })
      }),

    async revokeSessions(filter, record) {
      const earlier = filter.id === undefined ? await revokeBulk(filter, record.at) : 0
      return write(async (transaction) => {
        if (filter.userId) transaction.lockUser(filter.userId)
        const count = earlier + (await transaction.run(revocation(transaction, filter, record.at)))
        if (count > 0) audit(transaction, { ...record, detail: `${count} ended, ${record.detail}` })
        return count
      })
    },

    async markSessionsUsed(ids, lastUsedAt) {
      // Sorted ids are neighbours on disk.
      for await (const some of inBatches(ids.toSorted(), STEP)) {
        // If it waited for rows, it could deadlock with a revocation.
        const free = sql.selectFrom('walletgate_sessions').select('id').where(among('id', some)).modifyEnd(unlessLocked)
        const update = sql.updateTable('walletgate_sessions').set({ lastUsedAt }).where('id', 'in', free)
        await write(async (transaction) => transaction.send(compile(update)))
      }
    },

    findProof: async (id) =>
      (await all(compile(sql.selectFrom('walletgate_proofs').selectAll().where('id', '=', id))))[0],

    async confirmProof(proof, checkedAt, blockNumber) {
      const update = sql
        .updateTable('walletgate_proofs')
        .set({ checkedAt, blockNumber })
        .where('id', '=', proof.id)
        .where('blockNumber', '<=', Math.max(blockNumber, proof.blockNumber))
      await write(async (transaction) => transaction.send(compile(update)))
    },
  }
}

export function sessionSteps(database: Database): SessionSteps {
  const { sql } = database
  const insert = prepare((session: SessionRecord) =>
    sql.insertInto('walletgate_sessions').values(pick(session, COLUMNS)),
  )

  function revoke(writer: Writer, these: Expression<SqlBool>, at: number): Statement<unknown> {
    endLogins(sql, writer, raw`"sessionId" in (select id from walletgate_sessions where ${these})`, at)
    return compile(
      sql.updateTable('walletgate_sessions').set({ revokedAt: at }).where('revokedAt', 'is', null).where(these),
    )
  }

  return {
    insertSession: (writer, session) => writer.send(insert(session)),
    revocation: (writer, filter, at) => revoke(writer, matches(filter, at), at),
    revokeBulk: (filter, at) =>
      changeBulkInSteps(database, { table: 'walletgate_sessions', where: matches(filter, at) }, (transaction, these) =>
        transaction.run(revoke(transaction, these, at)),
      ),
  }
}

function matches(filter: SessionFilter, liveAt: number): Expression<SqlBool> {
  const row = expressionBuilder<Tables, 'walletgate_sessions'>()
  const conditions = [isLiveAt(liveAt)(row)]
  for (const column of ['id', 'userId', 'account', 'proofId', 'tokenHash'] as const) {
    const value = filter[column]
    if (value !== undefined) conditions.push(row(column, '=', value))
  }
  if (filter.exceptId !== undefined) conditions.push(row('id', '!=', filter.exceptId))
  if (filter.signInsOnly) conditions.push(row('isUserCreated', '=', 0))
  return row.and(conditions)
}

/** The condition that a session is neither revoked nor expired. */
function isLiveAt(at: number): (row: ExpressionBuilder<Tables, 'walletgate_sessions'>) => Expression<SqlBool> {
  return (row) => row('revokedAt', 'is', null).and(row('expiresAt', 'is', null).or('expiresAt', '>', at))
}

import type { SessionOperations } from '../engine/core/store/sessions.ts'
import { AuthError } from '../errors.ts'
import { DAY_MS } from '../util/duration.ts'
import { compile, type Database, prepare } from './database.ts'
import { isLiveAt, type Queries } from './queries.ts'
import { GRANTED_ROLES, splitRoles } from './user-rows.ts'

// Ended ones count for a day, or creating and revoking in a loop would fill the table and the audit trail.
const MAX_API_TOKENS = 1000

export function sessionOperations({ sql, all, write }: Database, queries: Queries): SessionOperations {
  const sessions = sql.selectFrom('walletgate_sessions').selectAll()
  // All that a request needs, in one look-up: a row for each of the user's accounts.
  const selectByToken = prepare(({ tokenHash }: { tokenHash: string }) =>
    sql
      .selectFrom('walletgate_sessions as s')
      .innerJoin('walletgate_users as u', 'u.id', 's.userId')
      .innerJoin('walletgate_accounts as a', 'a.userId', 's.userId')
      .leftJoin('walletgate_proofs as p', 'p.id', 's.proofId')
      .selectAll('s')
      .select(['u.name as userName', 'u.email', 'u.ensName', 'u.ensCheckedAt', 'u.createdAt as userCreatedAt'])
      .select(['u.disabledAt', 'a.account as ownAccount', 'a.address as ownAddress', 'p.checkedAt as proofCheckedAt'])
      .select(GRANTED_ROLES)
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
        await queries.lockUserOf(transaction, { id: creatorId, userId })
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
        queries.insertSession(transaction, token)
        queries.audit(transaction, { at: createdAt, event: 'api_token_created', userId, account, sessionId: id })
      }),

    revokeSessions: (filter, audit) =>
      write(async (transaction) => {
        if (filter.userId) transaction.lock(filter.userId)
        const count = await transaction.run(queries.revocation(transaction, filter, audit.at))
        if (count > 0) queries.audit(transaction, { ...audit, detail: `${count} ended, ${audit.detail}` })
        return count
      }),

    async updateSession(id, changes) {
      const update = sql.updateTable('walletgate_sessions').set(changes).where('id', '=', id)
      await write(async (transaction) => transaction.send(compile(update)))
    },

    findProof: async (id) =>
      (await all(compile(sql.selectFrom('walletgate_proofs').selectAll().where('id', '=', id))))[0],

    async confirmProof(id, checkedAt, blockNumber) {
      const update = sql
        .updateTable('walletgate_proofs')
        .set({ checkedAt, blockNumber })
        .where('id', '=', id)
        .where('blockNumber', '<=', blockNumber)
      await write(async (transaction) => transaction.send(compile(update)))
    },
  }
}

import { type Expression, sql as raw, type SqlBool } from 'kysely'
import type { ConsentRecord, LoginOperations, LoginRecord } from '../../engine/core/store/logins.ts'
import type { AccessChange } from '../../engine/core/store/roles.ts'
import { randomHex } from '../../util/random.ts'
import { compile, compileRaw, type Database, pick, prepare, type Sql, type Writer } from '../database.ts'
import { auditStep } from './audit.ts'
import { userSteps } from './users.ts'

export function loginOperations(database: Database): LoginOperations {
  const { sql, all, write, writeShared } = database
  const { lockUserOf } = userSteps(database)
  const audit = auditStep(database)
  const removedClients = sql.selectFrom('walletgate_removed_clients').select('id')
  const selectLogin = prepare(({ id }: { id: string }) =>
    sql
      .selectFrom('walletgate_logins as l')
      .innerJoin('walletgate_sessions as s', 's.id', 'l.sessionId')
      .innerJoin('walletgate_clients as c', 'c.id', 'l.clientId')
      .select(['l.id', 'l.sessionId', 'l.userId', 'l.clientId', 'l.expiresAt', 's.tokenHash', 'c.role'])
      .where('l.id', '=', id)
      .where('c.id', 'not in', removedClients),
  )
  const selectLoginId = prepare(({ sessionId, clientId }: Pick<LoginRecord, 'sessionId' | 'clientId'>) =>
    sql
      .selectFrom('walletgate_logins')
      .select('id')
      .where('sessionId', '=', sessionId)
      .where('clientId', '=', clientId),
  )
  const insertLogin = prepare((login: LoginRecord) =>
    sql.insertInto('walletgate_logins').values(pick(login, ['id', 'sessionId', 'userId', 'clientId', 'expiresAt'])),
  )
  const insertConsent = prepare((consent: ConsentRecord) =>
    sql
      .insertInto('walletgate_consents')
      .values(pick(consent, ['userId', 'clientId', 'createdAt']))
      .onConflict((conflict) => conflict.doNothing()),
  )
  const selectConsents = prepare(({ userId }: { userId: string }) =>
    sql
      .selectFrom('walletgate_consents as o')
      .innerJoin('walletgate_clients as c', 'c.id', 'o.clientId')
      .select(['o.userId', 'o.clientId', 'o.createdAt', 'c.name'])
      .where('o.userId', '=', userId)
      .where('c.id', 'not in', removedClients)
      .orderBy('o.createdAt'),
  )

  return {
    listConsents: async (userId) => all(selectConsents({ userId })),

    revokeConsent: ({ id: sessionId, userId, account }, clientId, at) =>
      write(async (transaction) => {
        transaction.lockUser(userId)
        const consent = sql
          .deleteFrom('walletgate_consents')
          .where('userId', '=', userId)
          .where('clientId', '=', clientId)
        if ((await transaction.run(compile(consent))) === 0) return false
        const sessions = sql.selectFrom('walletgate_sessions').select('id').where('userId', '=', userId)
        endLogins(sql, transaction, raw`"clientId" = ${clientId} and "sessionId" in ${sessions}`, at)
        audit(transaction, { at, event: 'app_revoked', userId, account, sessionId, detail: clientId })
        return true
      }),

    async beginLogin(session, clientId, at) {
      const { id: sessionId, userId, account, expiresAt } = session
      const [existing] = await all(selectLoginId({ sessionId, clientId }))
      if (existing) return existing.id
      return write(async (transaction) => {
        await lockUserOf(transaction, session)
        if ((await transaction.run(insertConsent({ userId, clientId, createdAt: at }))) > 0) {
          audit(transaction, { at, event: 'app_allowed', userId, account, sessionId, detail: clientId })
        }
        const id = randomHex()
        transaction.send(insertLogin({ id, sessionId, userId, clientId, expiresAt }))
        return id
      })
    },

    endLogin: ({ id, userId }, at) =>
      writeShared((writer) => {
        writer.lockUser(userId)
        endLogins(sql, writer, raw`id = ${id}`, at)
      }),

    findLogin: async (id) => (await all(selectLogin({ id })))[0],

    async listBackChannelSessions({ first, after = '' }, clientId) {
      const apps = sql.selectFrom('walletgate_clients').select('id').where('backchannelLogoutUri', 'is not', null)
      if ((await all(compile(apps.limit(1)))).length === 0) return []
      const logins = sql
        .selectFrom('walletgate_logins as l')
        .innerJoin('walletgate_clients as c', 'c.id', 'l.clientId')
        .innerJoin('walletgate_sessions as s', 's.id', 'l.sessionId')
        .leftJoin('walletgate_proofs as p', 'p.id', 's.proofId')
        .select(['l.id', 'l.userId', 'l.sessionId', 'c.role', 'p.checkedAt as proofCheckedAt'])
        .where('c.backchannelLogoutUri', 'is not', null)
        .$if(clientId !== undefined, (query) => query.where('c.id', '=', String(clientId)))
      return all(compile(logins.where('l.id', '>', after).orderBy('l.id').limit(first)))
    },
  }
}

/** Ends a user's logins to the apps that need a role which they have lost, or to all if they are no longer admitted. */
export function endLoginsWithoutAccess(
  { sql, among }: Database,
  writer: Writer,
  userId: string,
  { lost, isAdmitted }: AccessChange,
  at: number,
): void {
  if (isAdmitted && lost.length === 0) return
  const sessions = sql.selectFrom('walletgate_sessions').select('id').where('userId', '=', userId)
  const apps = sql.selectFrom('walletgate_clients').select('id').where(among('role', lost))
  endLogins(sql, writer, raw`"sessionId" in ${sessions} and ${isAdmitted ? raw`"clientId" in ${apps}` : raw`true`}`, at)
}

/** Deletes the logins that meet `condition`, and queues a logout for each whose app takes one. */
export function endLogins(sql: Sql, writer: Writer, condition: Expression<SqlBool>, at: number): void {
  // Both are ids of our own making, so they need no escaping.
  const payload = raw`'{"sub":"' || "userId" || '","sid":"' || id || '"}'`
  const time = raw`cast(${at} as bigint)`
  const queue = raw`insert into walletgate_outbox (receiver, payload, "createdAt", tries, "dueAt")
    select "clientId", ${payload}, ${time}, 0, ${time} from walletgate_logins
    where ${condition} and "clientId" in (select id from walletgate_clients where "backchannelLogoutUri" is not null)`
  writer.send(compileRaw(sql, queue))
  writer.send(compile(sql.deleteFrom('walletgate_logins').where(condition)))
}

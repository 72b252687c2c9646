import { sql as raw } from 'kysely'
import type { ArtifactRecord, OidcOperations } from '../engine/core/store/oidc.ts'
import { randomHex } from '../util/random.ts'
import { compile, type Database, pick, prepare } from './database.ts'
import { endLogins } from './logouts.ts'
import type { Queries } from './queries.ts'

export function oidcOperations({ sql, all, write }: Database, queries: Queries): OidcOperations {
  const upsertArtifact = prepare((artifact: Omit<ArtifactRecord, 'consumedAt'>) =>
    sql
      .insertInto('walletgate_artifacts')
      .values(pick(artifact, ['idHash', 'payload', 'expiresAt']))
      .onConflict((conflict) => conflict.column('idHash').doUpdateSet({ payload: artifact.payload })),
  )
  const selectArtifact = prepare(({ idHash }: { idHash: string }) =>
    sql.selectFrom('walletgate_artifacts').selectAll().where('idHash', '=', idHash),
  )
  const selectLogin = prepare(({ id }: { id: string }) =>
    sql
      .selectFrom('walletgate_logins as l')
      .innerJoin('walletgate_sessions as s', 's.id', 'l.sessionId')
      .innerJoin('walletgate_clients as c', 'c.id', 'l.clientId')
      .selectAll('l')
      .select(['s.tokenHash', 'c.role'])
      .where('l.id', '=', id),
  )

  return {
    async listConsents(userId) {
      const consents = sql
        .selectFrom('walletgate_consents as o')
        .innerJoin('walletgate_clients as c', 'c.id', 'o.clientId')
      return all(
        compile(consents.selectAll('o').select('c.name').where('o.userId', '=', userId).orderBy('o.createdAt')),
      )
    },

    revokeConsent: ({ id: sessionId, userId, account }, clientId, at) =>
      write(async (transaction) => {
        transaction.lock(userId)
        const consent = sql
          .deleteFrom('walletgate_consents')
          .where('userId', '=', userId)
          .where('clientId', '=', clientId)
        if ((await transaction.run(compile(consent))) === 0) return false
        const sessions = sql.selectFrom('walletgate_sessions').select('id').where('userId', '=', userId)
        endLogins(sql, transaction, raw`"clientId" = ${clientId} and "sessionId" in ${sessions}`, at)
        queries.audit(transaction, { at, event: 'app_revoked', userId, account, sessionId, detail: clientId })
        return true
      }),

    async beginLogin(session, clientId, at) {
      const { id: sessionId, userId, account, expiresAt } = session
      const logins = sql.selectFrom('walletgate_logins').select('id').where('sessionId', '=', sessionId)
      const [existing] = await all(compile(logins.where('clientId', '=', clientId)))
      if (existing) return existing.id
      return write(async (transaction) => {
        await queries.lockUserOf(transaction, session)
        const consent = sql.insertInto('walletgate_consents').values({ userId, clientId, createdAt: at })
        if ((await transaction.run(compile(consent.onConflict((conflict) => conflict.doNothing())))) > 0) {
          queries.audit(transaction, { at, event: 'app_allowed', userId, account, sessionId, detail: clientId })
        }
        const id = randomHex()
        transaction.send(
          compile(sql.insertInto('walletgate_logins').values({ id, sessionId, userId, clientId, expiresAt })),
        )
        return id
      })
    },

    findLogin: async (id) => (await all(selectLogin({ id })))[0],

    async putArtifact(artifact) {
      await write(async (transaction) => transaction.send(upsertArtifact(artifact)))
    },

    findArtifact: async (idHash) => (await all(selectArtifact({ idHash })))[0],

    consumeArtifact(idHash, consumedAt) {
      const consume = sql.updateTable('walletgate_artifacts').set({ consumedAt }).where('idHash', '=', idHash)
      return write(
        async (transaction) => (await transaction.run(compile(consume.where('consumedAt', 'is', null)))) === 1,
      )
    },

    async deleteArtifact(idHash) {
      await write(async (transaction) =>
        transaction.send(compile(sql.deleteFrom('walletgate_artifacts').where('idHash', '=', idHash))),
      )
    },
  }
}

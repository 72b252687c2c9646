import type { ArtifactOperations, ArtifactRecord } from '../../engine/core/store/artifacts.ts'
import { compile, type Database, pick, prepare } from '../database.ts'

export function artifactOperations({ sql, all, write }: Database): ArtifactOperations {
  const upsertArtifact = prepare((artifact: Omit<ArtifactRecord, 'consumedAt'>) =>
    sql
      .insertInto('walletgate_artifacts')
      .values(pick(artifact, ['idHash', 'payload', 'expiresAt']))
      .onConflict((conflict) => conflict.column('idHash').doUpdateSet({ payload: artifact.payload })),
  )
  const selectArtifact = prepare(({ idHash }: { idHash: string }) =>
    sql
      .selectFrom('walletgate_artifacts')
      .select(['idHash', 'payload', 'consumedAt', 'expiresAt'])
      .where('idHash', '=', idHash),
  )

  return {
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

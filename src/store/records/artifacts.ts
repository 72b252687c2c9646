import type { ArtifactOperations, ArtifactRecord } from '../../engine/core/store/artifacts.ts'
import { type Database, pick, prepare, unlessConflict } from '../database.ts'

export function artifactOperations({ sql, all, writeShared }: Database): ArtifactOperations {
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
  const deleteArtifact = prepare(({ idHash }: { idHash: string }) =>
    sql.deleteFrom('walletgate_artifacts').where('idHash', '=', idHash),
  )
  const spendArtifact = prepare(({ idHash, at, graceFrom }: { idHash: string; at: number; graceFrom: number }) =>
    sql
      .updateTable('walletgate_artifacts')
      .set((row) => ({ consumedAt: row.fn.coalesce('consumedAt', row.val(at)) }))
      .where('idHash', '=', idHash)
      .where((row) => row('consumedAt', 'is', null).or('consumedAt', '>', graceFrom)),
  )

  return {
    findArtifact: async (idHash) => (await all(selectArtifact({ idHash })))[0],

    changeArtifacts: ({ spend, puts = [], deletes = [] }) =>
      writeShared((writer) => {
        if (spend) writer.require(spendArtifact({ graceFrom: Number.MAX_SAFE_INTEGER, ...spend }))
        for (const artifact of puts) writer.send(upsertArtifact(artifact))
        for (const idHash of deletes) writer.send(deleteArtifact({ idHash }))
        return true
      }).catch(unlessConflict),
  }
}

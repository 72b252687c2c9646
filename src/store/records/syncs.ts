import type { SyncOperations } from '../../engine/core/store/syncs.ts'
import { compile, type Database } from '../database.ts'

export function syncOperations({ sql, all, write }: Database): SyncOperations {
  return {
    async findSyncs() {
      const [row] = await all(compile(sql.selectFrom('walletgate_passes').select('state')))
      return row ? JSON.parse(row.state) : {}
    },

    replaceSyncs(before, after) {
      const state = JSON.stringify(after)
      const replace = sql
        .insertInto('walletgate_passes')
        .values({ id: 1, state })
        .onConflict((conflict) =>
          conflict.column('id').doUpdateSet({ state }).where('walletgate_passes.state', '=', JSON.stringify(before)),
        )
      return write(async (transaction) => (await transaction.run(compile(replace))) > 0)
    },
  }
}

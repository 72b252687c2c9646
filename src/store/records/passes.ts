import type { PassOperations } from '../../engine/core/store/passes.ts'
import { compile, type Database } from '../database.ts'

export function passOperations({ sql, all, write }: Database): PassOperations {
  return {
    async findPasses() {
      const [row] = await all(compile(sql.selectFrom('walletgate_passes').select('state')))
      return row ? JSON.parse(row.state) : {}
    },

    replacePasses(before, after) {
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

import type { KeyOperations } from '../engine/core/store/keys.ts'
import { compile, type Database, prepare } from './database.ts'
import type { Queries } from './queries.ts'

export function keyOperations({ sql, all, write }: Database, queries: Queries): KeyOperations {
  const selectKeys = prepare(() => sql.selectFrom('walletgate_keys').selectAll().orderBy('id', 'desc'))
  return {
    listKeys: async () => all(selectKeys({})),

    async addKey(key) {
      await write(async (transaction) => transaction.run(compile(sql.insertInto('walletgate_keys').values(key))))
    },

    rotateKeys: (key, deleteUpTo) =>
      write(async (transaction) => {
        const at = key.createdAt
        await transaction.lock('keys')
        await transaction.run(
          compile(sql.updateTable('walletgate_keys').set({ retiredAt: at }).where('retiredAt', 'is', null)),
        )
        const deleted = await transaction.run(
          compile(sql.deleteFrom('walletgate_keys').where('retiredAt', '<=', deleteUpTo)),
        )
        await transaction.run(compile(sql.insertInto('walletgate_keys').values(key)))
        await queries.audit(transaction, {
          at,
          event: 'keys_rotated',
          detail: `new key ${key.id}, ${deleted} withdrawn`,
        })
      }),
  }
}

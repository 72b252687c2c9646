import type { KeyOperations } from '../engine/core/store/keys.ts'
import { compile, type Database, prepare } from './database.ts'
import type { Queries } from './queries.ts'

// Each new secret adds a key, and an engine that is given no secret has a new one at every start.
const MAX_KEYS = 20

export function keyOperations({ sql, all, write }: Database, queries: Queries): KeyOperations {
  const selectKeys = prepare(() => sql.selectFrom('walletgate_keys').selectAll().orderBy('id', 'desc'))
  return {
    listKeys: async () => all(selectKeys({})),

    addKey: (key) =>
      write(async (transaction) => {
        await transaction.run(compile(sql.insertInto('walletgate_keys').values(key)))
        const newest = sql.selectFrom('walletgate_keys').select('id').orderBy('id', 'desc').limit(MAX_KEYS)
        await transaction.run(compile(sql.deleteFrom('walletgate_keys').where('id', 'not in', newest)))
      }),

    rotateKeys: (key, deleteUpTo, stamp) =>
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
          ...stamp,
          event: 'keys_rotated',
          detail: `new key ${key.id}, ${deleted} withdrawn`,
        })
      }),
  }
}

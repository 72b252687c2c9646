import type { KeyOperations, KeyPurpose } from '../../engine/core/store/keys.ts'
import { compile, type Database, prepare } from '../database.ts'
import { auditStep } from './audit.ts'

// Each new secret adds a key, and an engine that is given no secret has a new one at every start.
const MAX_KEYS = 20

export function keyOperations(database: Database): KeyOperations {
  const { sql, all, write, among } = database
  const audit = auditStep(database)
  const selectKeys = prepare(({ purpose }: { purpose: KeyPurpose }) =>
    sql
      .selectFrom('walletgate_keys')
      .select(['id', 'purpose', 'publicJwk', 'sealedJwk', 'createdAt', 'retiredAt'])
      .where('purpose', '=', purpose)
      .orderBy('id', 'desc'),
  )
  return {
    listKeys: async (purpose) => all(selectKeys({ purpose })),

    addKey: (key, seen) =>
      write(async (transaction) => {
        transaction.lock('keys')
        const ids = (await transaction.all(selectKeys(key))).map(({ id }) => id)
        if (ids.some((id) => !seen.some((other) => other.id === id))) return
        transaction.send(compile(sql.deleteFrom('walletgate_keys').where(among('id', ids.slice(MAX_KEYS - 1)))))
        transaction.send(compile(sql.insertInto('walletgate_keys').values(key)))
      }),

    rotateKeys: (key, deleteUpTo, stamp) =>
      write(async (transaction) => {
        transaction.lock('keys')
        const retire = sql
          .updateTable('walletgate_keys')
          .set({ retiredAt: key.createdAt })
          .where('retiredAt', 'is', null)
        transaction.send(compile(retire.where('purpose', '=', key.purpose)))
        const withdraw = sql.deleteFrom('walletgate_keys').where('retiredAt', '<=', deleteUpTo)
        const deleted = await transaction.run(compile(withdraw.where('purpose', '=', key.purpose)))
        transaction.send(compile(sql.insertInto('walletgate_keys').values(key)))
        const detail = `new ${key.purpose === 'oidc' ? 'OIDC ' : ''}key ${key.id}, ${deleted} withdrawn`
        audit(transaction, { ...stamp, event: 'keys_rotated', detail })
      }),
  }
}

import type { HandoffOperations } from '../../engine/core/store/handoffs.ts'
import { compile, type Database } from '../database.ts'

export function handoffOperations({ sql, all, write }: Database): HandoffOperations {
  const handoffs = sql.selectFrom('walletgate_handoffs').selectAll()
  const update = sql.updateTable('walletgate_handoffs')
  return {
    async addHandoff(handoff) {
      await write(async (transaction) =>
        transaction.send(compile(sql.insertInto('walletgate_handoffs').values(handoff))),
      )
    },

    findHandoff: async (id) => (await all(compile(handoffs.where('id', '=', id))))[0],

    approveHandoff: (id, { nonce, ...approval }) =>
      write(async (transaction) => {
        const approve = update.set(approval).where('id', '=', id).where('codeHash', 'is', null)
        if ((await transaction.run(compile(approve))) === 0) return false
        const rebind = sql.updateTable('walletgate_attempts').set({ bindingHash: approval.codeHash })
        transaction.send(compile(rebind.where('nonce', '=', nonce)))
        return true
      }),

    tryHandoffCode: (id, codeHash, maxWrong) =>
      write(async (transaction) => {
        transaction.lock(id)
        const [handoff] = await transaction.all(compile(handoffs.where('id', '=', id)))
        if (!handoff || handoff.codeHash === codeHash) return handoff
        const wrongCodes = handoff.wrongCodes + 1
        if (wrongCodes < maxWrong) transaction.send(compile(update.set({ wrongCodes }).where('id', '=', id)))
        else transaction.send(compile(sql.deleteFrom('walletgate_handoffs').where('id', '=', id)))
        return { ...handoff, wrongCodes }
      }),
  }
}

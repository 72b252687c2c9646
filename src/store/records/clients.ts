import { sql as raw, type SqlBool } from 'kysely'
import type { ClientOperations } from '../../engine/core/store/clients.ts'
import { compile, type Database, prepare } from '../database.ts'
import { changeInSteps } from '../in-steps.ts'
import { auditStep } from './audit.ts'
import { endLogins } from './logins.ts'

const COLUMNS = [
  'id',
  'name',
  'secretHash',
  'redirectUris',
  'postLogoutUris',
  'backchannelLogoutUri',
  'role',
  'skipsConsent',
  'createdAt',
] as const

export function clientOperations(database: Database): ClientOperations {
  const { sql, all, write } = database
  const audit = auditStep(database)
  const everyClient = sql.selectFrom('walletgate_clients')
  const removed = sql.selectFrom('walletgate_removed_clients').select('id')
  const clients = everyClient.select(COLUMNS).where('id', 'not in', removed)
  const update = sql.updateTable('walletgate_clients').where('id', 'not in', removed)
  const selectClient = prepare(({ id }: { id: string }) => clients.where('id', '=', id))
  const selectLogoutUris = prepare(() =>
    everyClient.select(['id', 'backchannelLogoutUri as uri']).where('backchannelLogoutUri', 'is not', null),
  )

  async function endLoginsTo(id: string, at: number): Promise<void> {
    const where = raw<SqlBool>`"clientId" = ${id}`
    await changeInSteps(database, { table: 'walletgate_logins', where }, (transaction, these) => {
      // Otherwise two replicas would each queue the logouts.
      transaction.lock(`logins ${id}`)
      endLogins(sql, transaction, these, at)
      return 0
    })
  }

  return {
    findClient: async (id) => (await all(selectClient({ id })))[0],
    listClients: async () => all(compile(clients.orderBy('id'))),
    listLogoutUris: async () => new Map((await all(selectLogoutUris({}))).map(({ id, uri }) => [id, String(uri)])),

    addClient: (client, stamp) =>
      write(async (transaction) => {
        transaction.send(compile(sql.insertInto('walletgate_clients').values(client)))
        audit(transaction, { ...stamp, event: 'client_added', detail: client.id })
      }),

    changeClient: (id, changes, stamp) =>
      write(async (transaction) => {
        transaction.send(compile(update.set(changes).where('id', '=', id)))
        // With nowhere to go, they would be listed as pending for ever.
        const owed = sql.deleteFrom('walletgate_outbox').where('receiver', '=', id).where('dueAt', 'is not', null)
        if (changes.backchannelLogoutUri === null) transaction.send(compile(owed))
        audit(transaction, { ...stamp, event: 'client_changed', detail: id })
      }),

    setClientSecret: (id, secretHash, stamp) =>
      write(async (transaction) => {
        transaction.send(compile(update.set({ secretHash }).where('id', '=', id)))
        audit(transaction, { ...stamp, event: 'client_secret_rotated', detail: id })
      }),

    async removeClient(id, stamp) {
      await write(async (transaction) => {
        const mark = sql.insertInto('walletgate_removed_clients').values({ id })
        transaction.send(compile(mark.onConflict((conflict) => conflict.doNothing())))
        audit(transaction, { ...stamp, event: 'client_removed', detail: id })
      })
      await endLoginsTo(id, stamp.at)
    },

    async pruneClients(now) {
      for (const { id } of await all(compile(removed))) {
        await endLoginsTo(id, now)
        const unsent = sql.selectFrom('walletgate_outbox').select('id').where('deliveredAt', 'is', null)
        if ((await all(compile(unsent.where('receiver', '=', id).limit(1)))).length > 0) continue
        const where = raw<SqlBool>`"clientId" = ${id}`
        await changeInSteps(database, { table: 'walletgate_consents', key: 'userId', where }, (transaction, these) =>
          transaction.run(compile(sql.deleteFrom('walletgate_consents').where(these).where(where))),
        )
        const client = sql.deleteFrom('walletgate_clients').where('id', '=', id)
        await write(async (transaction) => transaction.send(compile(client)))
      }
    },
  }
}

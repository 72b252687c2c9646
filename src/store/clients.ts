import type { ClientOperations } from '../engine/core/store/clients.ts'
import { compile, type Database, prepare } from './database.ts'
import type { Queries } from './queries.ts'

export function clientOperations({ sql, all, write }: Database, queries: Queries): ClientOperations {
  const clients = sql.selectFrom('walletgate_clients').selectAll()
  const selectClient = prepare(({ id }: { id: string }) => clients.where('id', '=', id))
  return {
    findClient: async (id) => (await all(selectClient({ id })))[0],
    listClients: async () => all(compile(clients.orderBy('id'))),

    addClient: (client, stamp) =>
      write(async (transaction) => {
        transaction.send(compile(sql.insertInto('walletgate_clients').values(client)))
        queries.audit(transaction, { ...stamp, event: 'client_added', detail: client.id })
      }),

    setClientSecret: (id, secretHash, stamp) =>
      write(async (transaction) => {
        transaction.send(compile(sql.updateTable('walletgate_clients').set({ secretHash }).where('id', '=', id)))
        queries.audit(transaction, { ...stamp, event: 'client_secret_rotated', detail: id })
      }),

    removeClient: (id, stamp) =>
      write(
        async (transaction) => {
          transaction.send(compile(sql.deleteFrom('walletgate_clients').where('id', '=', id)))
          transaction.send(compile(sql.deleteFrom('walletgate_outbox').where('receiver', '=', id)))
          queries.audit(transaction, { ...stamp, event: 'client_removed', detail: id })
        },
        { isLong: true },
      ),
  }
}

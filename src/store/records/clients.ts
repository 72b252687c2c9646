import type { ClientOperations } from '../../engine/core/store/clients.ts'
import { compile, type Database, prepare } from '../database.ts'
import { auditStep } from './audit.ts'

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
  const clients = sql.selectFrom('walletgate_clients').select(COLUMNS)
  const selectClient = prepare(({ id }: { id: string }) => clients.where('id', '=', id))
  return {
    findClient: async (id) => (await all(selectClient({ id })))[0],
    listClients: async () => all(compile(clients.orderBy('id'))),

    addClient: (client, stamp) =>
      write(async (transaction) => {
        transaction.send(compile(sql.insertInto('walletgate_clients').values(client)))
        audit(transaction, { ...stamp, event: 'client_added', detail: client.id })
      }),

    setClientSecret: (id, secretHash, stamp) =>
      write(async (transaction) => {
        transaction.send(compile(sql.updateTable('walletgate_clients').set({ secretHash }).where('id', '=', id)))
        audit(transaction, { ...stamp, event: 'client_secret_rotated', detail: id })
      }),

    removeClient: (id, stamp) =>
      write(
        async (transaction) => {
          transaction.send(compile(sql.deleteFrom('walletgate_clients').where('id', '=', id)))
          transaction.send(compile(sql.deleteFrom('walletgate_outbox').where('receiver', '=', id)))
          audit(transaction, { ...stamp, event: 'client_removed', detail: id })
        },
        { isLong: true },
      ),
  }
}

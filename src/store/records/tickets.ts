import { sql as raw } from 'kysely'
import type { TicketOperations, TicketRecord } from '../../engine/core/store/tickets.ts'
import { type Database, pick, prepare, unlessConflict, type Writer } from '../database.ts'

const COLUMNS = ['ticketHash', 'userId', 'account', 'address', 'chainId', 'origin', 'isHandedOff', 'expiresAt'] as const

export function ticketOperations({ sql, all, writeShared }: Database): TicketOperations {
  const select = prepare(({ ticketHash }: { ticketHash: string }) =>
    sql.selectFrom('walletgate_tickets').select(COLUMNS).where('ticketHash', '=', ticketHash),
  )
  const spend = prepare(({ ticketHash, account, userId }: TicketRecord) =>
    sql
      .deleteFrom('walletgate_tickets')
      .where('ticketHash', '=', ticketHash)
      .where(raw<boolean>`exists (select 1 from walletgate_accounts a join walletgate_users u on u.id = a."userId"
        where a.account = ${account} and u.id = ${userId} and u."disabledAt" is null)`),
  )
  return {
    findTicket: async (ticketHash) => (await all(select({ ticketHash })))[0],

    spendTicket: (ticket) =>
      writeShared((writer) => {
        writer.lockUser(ticket.userId)
        writer.require(spend(ticket))
        return true
      }).catch(unlessConflict),
  }
}

export function ticketStep({ sql }: Database): (writer: Writer, ticket: TicketRecord) => void {
  const insert = prepare((ticket: TicketRecord) => sql.insertInto('walletgate_tickets').values(pick(ticket, COLUMNS)))
  return (writer, ticket) => writer.send(insert(ticket))
}

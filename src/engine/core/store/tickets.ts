import type { AccountRecord } from './users.ts'

/** A sign-in that gave no session, until an app redeems it. */
export interface TicketRecord extends AccountRecord {
  ticketHash: string
  userId: string
  chainId: number
  /** Of the page that signed in. */
  origin: string
  isHandedOff: 0 | 1
  expiresAt: number
}

export interface TicketOperations {
  findTicket(ticketHash: string): Promise<TicketRecord | undefined>
  /** `false` if it was spent before, or if its user has since been banned or has lost the account. */
  spendTicket(ticket: TicketRecord): Promise<boolean>
}

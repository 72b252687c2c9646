import * as z from 'zod'
import { redeemTicket } from '../../engine/tickets/redeem.ts'
import { readCaller } from '../exchange.ts'
import { defineRoute } from './define.ts'
import { text, user } from './replies.ts'

export const TICKET_ROUTES = [
  defineRoute({
    method: 'POST',
    path: '/tickets/redeem',
    summary: "For an app's back end: spend a ticket, and learn whose wallet signed for it",
    caller: 'anyone',
    body: 'ticket',
    reply: () =>
      z.object({
        account: text,
        address: text,
        chainId: z.int(),
        roles: z.array(text),
        isHandedOff: z.boolean(),
        user: user(),
      }),
    run: ({ http, engine, exchange, input }) => redeemTicket(engine, readCaller(http, exchange), input),
  }),
]

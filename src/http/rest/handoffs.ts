import * as z from 'zod'
import { readInput } from '../../engine/core/inputs.ts'
import { isForTicket } from '../../engine/sign-in/attempts.ts'
import {
  approveHandoff,
  challengeHandoff,
  finishHandoff,
  readHandoff,
  startHandoff,
} from '../../engine/sign-in/handoff.ts'
import { withToken } from '../../engine/sign-in/sign-in.ts'
import { finishHandoffForTicket } from '../../engine/tickets/issue.ts'
import { bindByMode, keepInCookie, readAttemptCookies } from '../cookie-mode.ts'
import { readCaller } from '../exchange.ts'
import { defineRoute } from './define.ts'
import { challenge, secret, signedIn, text, time } from './replies.ts'

export const HANDOFF_ROUTES = [
  defineRoute({
    method: 'POST',
    path: '/handoffs',
    summary: 'Ask for a wallet on another device to approve a sign-in',
    caller: 'anyone',
    body: 'handoff',
    reply: () => z.object({ id: text, url: text, expiresAt: time, secret: secret() }),
    run({ http, engine, exchange, input }) {
      const request = readInput('handoff', input)
      const caller = readCaller(http, exchange)
      return bindByMode(http, exchange, request.mode, (binding) => startHandoff(engine, caller, binding, request))
    },
  }),
  defineRoute({
    method: 'GET',
    path: '/handoffs/:id',
    summary: 'Which device asked, and whether a wallet has approved',
    caller: 'anyone',
    reply: () => z.object({ status: z.enum(['waiting', 'approved']), device: text }),
    run: ({ engine, parameter }) => readHandoff(engine, parameter),
  }),
  defineRoute({
    method: 'POST',
    path: '/handoffs/:id/challenge',
    summary: 'Get the message that approves a hand-off',
    caller: 'anyone',
    body: 'handoffChallenge',
    reply: () => challenge().extend({ secret: text }),
    run: ({ http, engine, exchange, parameter, input }) =>
      challengeHandoff(engine, readCaller(http, exchange), parameter, input),
  }),
  defineRoute({
    method: 'POST',
    path: '/handoffs/:id/approve',
    summary: 'Approve a hand-off, and get its code',
    caller: 'anyone',
    body: 'verify',
    reply: () => z.object({ code: text }),
    run: ({ http, engine, exchange, parameter, input }) =>
      approveHandoff(engine, readCaller(http, exchange), parameter, input),
  }),
  defineRoute({
    method: 'POST',
    path: '/handoffs/:id/finish',
    summary: 'Sign in with the code',
    caller: 'anyone',
    body: 'handoffCode',
    reply: signedIn,
    async run({ http, engine, exchange, parameter, input }) {
      const typed = readInput('handoffCode', input)
      const caller = readCaller(http, exchange)
      if (isForTicket(typed.secret)) return finishHandoffForTicket(engine, caller, parameter, typed.code, typed.secret)
      const cookies = readAttemptCookies(http, exchange)
      const created = await finishHandoff(engine, caller, parameter, typed, { cookies })
      return typed.secret ? withToken(created) : keepInCookie(http, exchange, created)
    },
  }),
]

import * as z from 'zod'
import { createAccessToken } from '../../engine/keys/access-tokens.ts'
import { getJwks } from '../../engine/keys/signing-keys.ts'
import { defineRoute } from './define.ts'
import { text, time } from './replies.ts'

export const JWKS_ROUTE = defineRoute({
  method: 'GET',
  path: '/jwks.json',
  summary: 'The public keys of access tokens',
  caller: 'anyone',
  reply: () => z.object({ keys: z.array(z.looseObject({})) }),
  async run({ engine, exchange }) {
    const jwks = await getJwks(engine)
    exchange.headers['cache-control'] = 'public, max-age=60'
    return jwks
  },
})

export const ACCESS_TOKEN_ROUTES = [
  defineRoute({
    method: 'POST',
    path: '/token',
    summary: 'Get an access token for another service',
    caller: 'user',
    body: 'accessToken',
    reply: () => z.object({ accessToken: text, expiresAt: time }),
    run: ({ engine, actor, input }) => createAccessToken(engine, actor, input),
  }),
  JWKS_ROUTE,
]

// The routes that existing front ends call. All are cookie mode.

import { readInput } from '../../engine/core/inputs.ts'
import { authenticateIfAny, toIdentity } from '../../engine/sessions/authenticate.ts'
import { issueNonce } from '../../engine/sign-in/attempts.ts'
import { readJson } from '../../http/body.ts'
import type { HttpContext } from '../../http/context.ts'
import { bindByCookie, signInByCookie, signOutAndClearCookie } from '../../http/cookie-mode.ts'
import { type Exchange, readCaller, reply } from '../../http/exchange.ts'
import { jsonRoute, type Route } from '../../http/router.ts'
import type { Session } from '../../identity.ts'

export const PRESET_ROUTES = { appkit: appKitRoutes, 'scaffold-eth': scaffoldEthRoutes }

export type PresetName = keyof typeof PRESET_ROUTES

function appKitRoutes(http: HttpContext): Route[] {
  return [
    {
      method: 'GET',
      path: '/nonce',
      handle: async (exchange) => reply(exchange, 'text/plain', await getNonce(http, exchange)),
    },
    jsonRoute('POST', '/verify', (exchange) => verify(http, exchange).then(() => true)),
    jsonRoute('GET', '/session', async (exchange) => {
      const session = await getSession(http, exchange)
      // Its client throws on `null`.
      return session ? whoSigned(session) : {}
    }),
    jsonRoute('GET', '/signout', (exchange) => signOutAndClearCookie(http, exchange)),
  ]
}

function scaffoldEthRoutes(http: HttpContext): Route[] {
  return [
    jsonRoute('GET', '/nonce', async (exchange) => ({ nonce: await getNonce(http, exchange) })),
    jsonRoute('POST', '/verify', async (exchange) => ({ ok: true, ...whoSigned(await verify(http, exchange)) })),
    jsonRoute('GET', '/session', async (exchange) => {
      const session = await getSession(http, exchange)
      return session
        ? { isLoggedIn: true, ...whoSigned(session), signedInAt: session.createdAt }
        : { isLoggedIn: false }
    }),
    jsonRoute('DELETE', '/session', (exchange) =>
      signOutAndClearCookie(http, exchange).then(() => ({ isLoggedIn: false })),
    ),
  ].map((route): Route => ({ ...route, describeError: ({ message }) => ({ error: message }) }))
}

async function getNonce(http: HttpContext, exchange: Exchange): Promise<string> {
  return (await bindByCookie(http, exchange, (binding) => issueNonce(http.engine, readCaller(http, exchange), binding)))
    .nonce
}

async function verify(http: HttpContext, exchange: Exchange): Promise<Session> {
  return (await signInByCookie(http, exchange, readInput('verify', await readJson(exchange.request)))).session
}

async function getSession(http: HttpContext, exchange: Exchange): Promise<Session | undefined> {
  const actor = await authenticateIfAny(http.engine, readCaller(http, exchange))
  return actor && toIdentity(actor).session
}

function whoSigned({ address, chainId, account }: Session): Pick<Session, 'address' | 'chainId' | 'account'> {
  return { address, chainId, account }
}

// The routes that existing front ends call. All are cookie mode.

import { readInput } from '../../engine/core/inputs.ts'
import { authenticateIfAny, toIdentity } from '../../engine/sessions/authenticate.ts'
import { issueNonce } from '../../engine/sign-in/attempts.ts'
import { readJson } from '../../http/body.ts'
import type { Gate } from '../../http/context.ts'
import { bindByCookie, signInByCookie, signOutAndClearCookie } from '../../http/cookie-mode.ts'
import { type Exchange, readCaller, reply } from '../../http/exchange.ts'
import { jsonRoute } from '../../http/rest.ts'
import type { Route } from '../../http/router.ts'
import type { Session } from '../../identity.ts'

export const PRESET_ROUTES = { appkit: appKitRoutes, 'scaffold-eth': scaffoldEthRoutes }

export type PresetName = keyof typeof PRESET_ROUTES

function appKitRoutes(gate: Gate): Route[] {
  return [
    {
      method: 'GET',
      path: '/nonce',
      handle: async (exchange) => reply(exchange, 'text/plain', await getNonce(gate, exchange)),
    },
    jsonRoute('POST', '/verify', (exchange) => verify(gate, exchange).then(() => true)),
    jsonRoute('GET', '/session', async (exchange) => {
      const session = await getSession(gate, exchange)
      // Its client throws on `null`.
      return session ? whoSigned(session) : {}
    }),
    jsonRoute('GET', '/signout', (exchange) => signOutAndClearCookie(gate, exchange)),
  ]
}

function scaffoldEthRoutes(gate: Gate): Route[] {
  return [
    jsonRoute('GET', '/nonce', async (exchange) => ({ nonce: await getNonce(gate, exchange) })),
    jsonRoute('POST', '/verify', async (exchange) => ({ ok: true, ...whoSigned(await verify(gate, exchange)) })),
    jsonRoute('GET', '/session', async (exchange) => {
      const session = await getSession(gate, exchange)
      return session
        ? { isLoggedIn: true, ...whoSigned(session), signedInAt: session.createdAt }
        : { isLoggedIn: false }
    }),
    jsonRoute('DELETE', '/session', (exchange) =>
      signOutAndClearCookie(gate, exchange).then(() => ({ isLoggedIn: false })),
    ),
  ].map((route): Route => ({ ...route, describeError: ({ message }) => ({ error: message }) }))
}

async function getNonce(gate: Gate, exchange: Exchange): Promise<string> {
  return (await bindByCookie(gate, exchange, (binding) => issueNonce(gate.engine, readCaller(gate, exchange), binding)))
    .nonce
}

async function verify(gate: Gate, exchange: Exchange): Promise<Session> {
  return (await signInByCookie(gate, exchange, readInput('verify', await readJson(exchange.request)))).session
}

async function getSession(gate: Gate, exchange: Exchange): Promise<Session | undefined> {
  const actor = await authenticateIfAny(gate.engine, readCaller(gate, exchange))
  return actor && toIdentity(actor).session
}

function whoSigned({ address, chainId, account }: Session): Pick<Session, 'address' | 'chainId' | 'account'> {
  return { address, chainId, account }
}

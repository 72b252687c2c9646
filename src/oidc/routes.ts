// The provider's routes. The library behind them is loaded by the first request.
import type { Route } from '../http/router.ts'
import { type OidcContext, PATHS } from './context.ts'
import type { Endpoints } from './endpoints.ts'
import { startLogouts } from './logouts.ts'

const ENDPOINTS: [method: 'GET' | 'POST', path: string, name: keyof Endpoints][] = [
  ['GET', PATHS.discovery, 'api'],
  ['GET', PATHS.jwks, 'api'],
  ['GET', PATHS.authorization, 'authorize'],
  ['POST', PATHS.authorization, 'redirectToGet'],
  ['GET', `${PATHS.authorization}/:uid`, 'authorize'],
  ['GET', `${PATHS.interaction}/:uid`, 'showStep'],
  ['POST', `${PATHS.interaction}/:uid`, 'answerStep'],
  ['POST', PATHS.token, 'api'],
  ['GET', PATHS.userinfo, 'api'],
  ['POST', PATHS.userinfo, 'api'],
  ['POST', PATHS.introspection, 'api'],
  ['POST', PATHS.revocation, 'api'],
  ['GET', PATHS.end_session, 'logOut'],
  ['POST', PATHS.end_session, 'redirectToGet'],
]

export function oidcRoutes(oidc: OidcContext): Route[] {
  const lookForLogouts = startLogouts(oidc.engine)
  let loading: Promise<Endpoints> | undefined
  // Not at once, which would hold up the first request.
  setTimeout(lookForLogouts, 500).unref()
  return ENDPOINTS.map(([method, path, name]) => ({
    method,
    path,
    async handle(exchange) {
      // The app may be new since the outbox last looked.
      if (name === 'authorize') lookForLogouts()
      loading ??= load(oidc)
      return (await loading)[name](exchange)
    },
  }))
}

async function load(oidc: OidcContext): Promise<Endpoints> {
  // The library would write outside our log: what DEBUG asks of it, and on Node 20 a warning that it prefers 22.
  delete process.env.DEBUG
  const { warn } = console
  console.warn = (...words) => String(words[0]).includes('oidc-provider WARNING') || warn(...words)
  try {
    return (await import('./endpoints.ts')).createEndpoints(oidc)
  } finally {
    console.warn = warn
  }
}

// The OpenID provider: `oidc-provider` speaks the protocol, and our session decides who gets in. These are its routes, and
// the library is loaded by the first request to one.
//
// The library is bent in the ways below, which go beyond its documented settings. package.json pins its version for that
// reason, so read this list before an upgrade. Each bend names its file, and then a test in e2e/oidc that fails without it.
//
// - It is handed a request of our making, and never the socket, so that no header decides a URL (bridge.ts).
//   "takes its URLs and cookies from its settings"
// - `Session.get` gives a view of our session, and the library's own is never stored or sent, so that there is one
//   truth (provider.ts). "takes the secret in the header or the body", "stops everything at once"
// - Looking up a grant authenticates the session behind it, since every use of a token does that look-up (adapter.ts).
//   "stops everything at once"
// - An error in a hook is taken from the `server_error` event and thrown again, so that an outage is a 503 (bridge.ts).
//   "an outage ends nothing"
// - Its writes are gathered and committed together after it has answered, which decides a race for one code and spends
//   nothing in an outage (adapter.ts, bridge.ts). "a code has one winner", "an outage never takes a role"
// - A refresh token is reported as unspent for ten seconds, so that two tabs can refresh at once (adapter.ts).
//   "a spent refresh token lasts for ten seconds"
// - An interaction is stored without its session, so that a new sign-in can finish it (adapter.ts). "signs in again"
// - Our page reads the interaction's cookie and resumes the login with it, which saves a request and a commit
//   (interactions.ts). "signs in again", "in the browser that began"
// - `compareClientSecret` compares hashes, since no secret is stored (provider.ts). "replaces a secret"
// - `includeSid` is always true, since a logout names its login by `sid` (provider.ts). "sends a logout"
// - `Schema.redirectUris` checks nothing and `redirectUriAllowed` is ours, so that one client can be a site and a phone
//   app (provider.ts, clients.ts). "lets one client with a secret be a site and a phone app"
// - `IdToken.validate` and the key set are ours, since the library knows only keys that this replica's secret can open
//   (hints.ts, endpoints.ts). "replicas with different secrets publish the same keys"
// - Unknown scopes are taken out of a refresh before it sees them, or it would refuse what it ignored at the login
//   (claims.ts). "takes a refresh that repeats the login's scope"
// - Signing out and back-channel logouts are ours, and it only lists them in discovery. Its own need its session, stop at
//   an app's mistake and have no retry (end-session.ts, logouts.ts). "names a URI that is not registered", "waits out a failure"
// - `DEBUG` and `console.warn` are silenced while it loads, so that it writes nothing outside our log (this file).
//   "logs only JSON"
import type { Route } from '../http/router.ts'
import { type OidcContext, PATHS } from './context.ts'
import type { Endpoints } from './endpoints.ts'
import { startLogouts } from './logouts.ts'

const ENDPOINTS: [method: 'GET' | 'POST', path: string, name: keyof Endpoints][] = [
  ['GET', PATHS.discovery, 'api'],
  ['GET', PATHS.jwks, 'keys'],
  ['GET', PATHS.authorization, 'authorize'],
  ['POST', PATHS.authorization, 'redirectToGet'],
  ['GET', `${PATHS.authorization}/:uid`, 'resume'],
  ['GET', `${PATHS.interaction}/:uid`, 'showStep'],
  ['POST', `${PATHS.interaction}/:uid`, 'answerStep'],
  ['POST', PATHS.token, 'token'],
  ['GET', PATHS.userinfo, 'api'],
  ['POST', PATHS.userinfo, 'api'],
  ['POST', PATHS.introspection, 'api'],
  ['POST', PATHS.revocation, 'api'],
  ['GET', PATHS.end_session, 'logOut'],
  ['POST', PATHS.end_session, 'redirectToGet'],
]

export function oidcRoutes(oidc: OidcContext): Route[] {
  const { config } = oidc.engine
  const lookForLogouts = startLogouts(oidc.engine)
  let nextLookAt = 0
  let loading: Promise<Endpoints> | undefined
  // Not at once, which would hold up the first request.
  setTimeout(lookForLogouts, 500).unref()
  return ENDPOINTS.map(([method, path, name]) => ({
    method,
    path,
    async handle(exchange) {
      // The app may be new since the outbox last looked.
      if (name === 'authorize' && config.now() >= nextLookAt) {
        nextLookAt = config.now() + 1000
        lookForLogouts()
      }
      loading ??= load(oidc)
      return (await loading)[name](exchange)
    },
  }))
}

async function load(oidc: OidcContext): Promise<Endpoints> {
  // On Node 20 it warns that it prefers 22.
  delete process.env.DEBUG
  const { warn } = console
  console.warn = (...words) => String(words[0]).includes('oidc-provider WARNING') || warn(...words)
  try {
    return (await import('./endpoints.ts')).createEndpoints(oidc)
  } finally {
    console.warn = warn
  }
}

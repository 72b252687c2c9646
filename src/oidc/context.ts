import type { HttpContext } from '../http/context.ts'
import type { Exchange } from '../http/exchange.ts'
import type { OidcScreen } from '../page-data.ts'

/** What the server gives the provider. */
export interface OidcContext extends HttpContext {
  readonly emailDomain: string
  show(exchange: Exchange, screen: OidcScreen, status?: number): Response
}

/** Under the issuer. */
export const PATHS = {
  discovery: '/.well-known/openid-configuration',
  authorization: '/oidc/authorize',
  interaction: '/oidc/interaction',
  token: '/oidc/token',
  userinfo: '/oidc/userinfo',
  introspection: '/oidc/introspect',
  revocation: '/oidc/revoke',
  end_session: '/oidc/logout',
  jwks: '/oidc/jwks',
}

import type { Link } from '../errors.ts'
import type { HttpContext } from '../http/context.ts'
import type { Exchange } from '../http/exchange.ts'

/** What a page of the provider is to show. */
export type OidcScreen =
  | { step: 'login'; app: string; staleSessionId: string | undefined }
  | { step: 'consent'; app: string; destination: string; userId: string }
  | { step: 'access'; app: string; message: string; links: Link[] | undefined }
  | { step: 'logout'; destination: string | undefined }
  | { step: 'error'; message: string }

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

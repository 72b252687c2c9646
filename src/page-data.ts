// What the server hands to the pages in web/.
import type { Link } from './errors.ts'

/** What every page's script is told. */
export interface SiteConfig {
  name: string | undefined
  color: { background: string; text: string } | undefined
  termsUrl: string | undefined
  privacyUrl: string | undefined
  pathPrefix: string
  logoUrl: string
  hasDiscord: boolean
}

export interface SignInConfig {
  statement: string
  defaultChainId: number
  ensEnabled: boolean
  handoffEnabled: boolean
  userDeletionEnabled: boolean
  expiresIn: number | undefined
  /** `false` if the link asked to return to an origin that is not allowed. */
  returnTo?: string | false | undefined
}

/** Whether the pages should offer the console. The admin API decides for itself, at each request. */
export interface AdminAccess {
  refusal: string | null
}

/** The app that someone is signing in to. One on a phone has no `appUrl`. */
export interface OidcApp {
  app: string
  appUrl: string | undefined
}

/** What a page of the provider is to show. */
export type OidcScreen =
  | (OidcApp & { step: 'login'; staleSessionId: string | undefined })
  | (OidcApp & { step: 'consent'; destination: string; userId: string })
  | (OidcApp & { step: 'access'; message: string; links: Link[] | undefined })
  | { step: 'logout'; destination?: string; unregistered?: UnregisteredUri }
  | { step: 'error'; cause: 'app' | 'ended' | 'outage'; message: string; unregistered?: UnregisteredUri }

/** Where an app asked for a browser to be sent. It is a stranger's text, and never a link. */
export interface UnregisteredUri {
  uri: string
  app: { id: string; name: string } | undefined
}

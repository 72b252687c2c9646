import type { Admin } from '../engine/admin/admin.ts'
import type { Authorize } from '../engine/core/options.ts'
import type { IssuedChallenge, IssuedNonce } from '../engine/sign-in/attempts.ts'
import type { HandoffStatus, StartedHandoff } from '../engine/sign-in/handoff.ts'
import type { RedeemedTicket } from '../engine/tickets/redeem.ts'
import type { App } from '../engine/users/apps.ts'
import type { UserExport } from '../engine/users/own-data.ts'
import type { Identity, ListedSession, Session, User } from '../identity.ts'
import type { RequestContext } from './exchange.ts'

/** Whose session to use: a request that carries a cookie or bearer token, or the token itself. */
export type Credentials = Pick<Request, 'headers' | 'method'> | string

/** Pass these on when you serve a browser, so that its origin is checked and its rate limit counted. */
export interface CallContext extends RequestContext {
  request?: Pick<Request, 'headers' | 'method'>
}

/** The engine. Each method does what its REST route does, in bearer mode, and throws the same `AuthError`. */
export interface Auth {
  /** Serves the REST routes under `basePath`. */
  handler(request: Request, context?: RequestContext): Promise<Response>
  /** Who is signed in, or `null`. It throws only if it cannot tell, so an outage never looks like a sign-out. */
  getSession(credentials: Credentials): Promise<Identity | null>
  /** Like `getSession`, but throws the reason where that gives `null`. A `role` that is `undefined` refuses everyone. */
  requireSession(credentials: Credentials, options?: { role?: string }): Promise<Identity>

  createNonce(input?: { expiresIn?: number }, context?: CallContext): Promise<IssuedNonce & { secret: string }>
  createChallenge(
    input: { address: string; chainId?: number; expiresIn?: number },
    context?: CallContext,
  ): Promise<IssuedChallenge & { secret: string }>
  /** `authorize` applies to this call alone, on top of the option of that name. */
  verify(
    input: { message: string; signature: string; secret: string },
    context?: CallContext & { authorize?: Authorize },
  ): Promise<Identity & { token: string }>
  signOut(credentials: Credentials): Promise<void>

  createHandoff(
    input?: { url?: string; expiresIn?: number },
    context?: CallContext,
  ): Promise<StartedHandoff & { secret: string }>
  getHandoff(id: string): Promise<HandoffStatus>
  createHandoffChallenge(
    id: string,
    input: { address: string; chainId?: number },
    context?: CallContext,
  ): Promise<IssuedChallenge & { secret: string }>
  approveHandoff(
    id: string,
    input: { message: string; signature: string; secret: string },
    context?: CallContext,
  ): Promise<{ code: string }>
  finishHandoff(
    id: string,
    input: { code: string; secret: string },
    context?: CallContext & { authorize?: Authorize },
  ): Promise<Identity & { token: string }>

  /** Spends a ticket. `origin` is the one that your page has, from your settings and never from the request. */
  redeemTicket(
    input: { ticket: string; origin: string; acceptsHandoff?: boolean },
    context?: CallContext,
  ): Promise<RedeemedTicket>

  listSessions(
    credentials: Credentials,
    page?: { first?: number; after?: string; live?: boolean },
  ): Promise<ListedSession[]>
  revokeSession(credentials: Credentials, id: string): Promise<Session>
  revokeOtherSessions(credentials: Credentials): Promise<void>
  createApiToken(
    credentials: Credentials,
    input: { name: string; allowedOrigins?: string | string[]; expiryDurationSeconds?: number | null },
  ): Promise<{ token: string; session: Session }>
  updateUser(credentials: Credentials, input: { name?: string | null; email?: string | null }): Promise<User>
  listApps(credentials: Credentials): Promise<App[]>
  revokeApp(credentials: Credentials, id: string): Promise<void>
  exportUser(credentials: Credentials): Promise<UserExport>
  /** Erases the user, if `userDeletionEnabled` allows it. */
  deleteUser(credentials: Credentials): Promise<void>

  /** With `move`, the text says that the wallet's own user is deleted, and signing it allows that. */
  createLinkChallenge(
    credentials: Credentials,
    input: { address: string; chainId?: number; move?: boolean },
  ): Promise<IssuedChallenge>
  linkAccount(credentials: Credentials, input: { message: string; signature: string }): Promise<User>
  unlinkAccount(credentials: Credentials, account: string): Promise<User>

  createAccessToken(
    credentials: Credentials,
    input: { audience: string },
  ): Promise<{ accessToken: string; expiresAt: string }>
  getJwks(): Promise<{ keys: object[] }>

  readonly admin: Admin
  /** Closes the store, once pending writes are done. */
  close(): Promise<void>
}

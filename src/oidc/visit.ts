// What is known of the request that the library is working on. Its hooks and its adapter both read it from here.
import { AsyncLocalStorage } from 'node:async_hooks'
import type { KoaContextWithOIDC } from 'oidc-provider'
import type { Actor } from '../engine/sessions/authenticate.ts'
import type { Step, Visitor } from './steps.ts'

export interface Visit {
  /** The browser, at the authorization endpoint. */
  visitor: Visitor
  step?: Promise<Step>
  /** The session behind the token that an app has sent, or `undefined` if it may no longer use the app. */
  grantActor?: Promise<Actor | undefined>
  /** Counts against a rate limit for the grant, since all of an app's users share its address. */
  charge?(grantId: string): Promise<void> | void
  /** Such as an outage or a rate limit, which must not be reported as a bad token. */
  failure?: unknown
  /** What the library has asked for an error page about. */
  errorMessage?: string
  koa?: KoaContextWithOIDC
}

export const visits = new AsyncLocalStorage<Visit>()

export function currentVisit(): Visit {
  return visits.getStore() as Visit
}

// What is known of the request that the library is working on. Its hooks and its adapter both read it from here.
import { AsyncLocalStorage } from 'node:async_hooks'
import type { AdapterPayload, KoaContextWithOIDC } from 'oidc-provider'
import type { ArtifactChanges } from '../engine/core/store/artifacts.ts'
import type { ClientRecord } from '../engine/core/store/clients.ts'
import type { Actor } from '../engine/sessions/authenticate.ts'
import type { Step, Visitor } from './steps.ts'

export interface Visit {
  /** The browser, at the authorization endpoint. */
  visitor: Visitor
  /** The app that the library has last looked up. */
  client?: ClientRecord | undefined
  /** A login under way that our page has just answered, in this same request. */
  interaction?: AdapterPayload
  step?: Promise<Step>
  /** The session behind the token that an app has sent, or `undefined` if it may no longer use the app. */
  grantActor?: Promise<Actor | undefined>
  /** Counts against a rate limit for the grant, since all of an app's users share its address. */
  charge?(grantId: string): Promise<void> | void
  /** What the library has asked to store. The bridge commits it before the reply leaves. */
  changes: ArtifactChanges
  /** Such as an outage or a rate limit, which must not be reported as a bad token. */
  failure?: unknown
  /** What the library has asked for an error page about. */
  refusal?: { error: string; error_description?: string | undefined }
  /** Whether that is because the login that was to be resumed is gone. */
  hasEnded?: boolean
  koa?: KoaContextWithOIDC
}

export const visits = new AsyncLocalStorage<Visit>()

export function createVisit(known: Partial<Visit> = {}): Visit {
  return { visitor: {}, changes: { puts: [], deletes: [] }, ...known }
}

export function currentVisit(): Visit {
  return visits.getStore() as Visit
}

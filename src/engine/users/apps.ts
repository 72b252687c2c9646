// The apps that a user has signed in to through OIDC.
import { AuthError } from '../../errors.ts'
import { isId } from '../../util/id.ts'
import type { Engine } from '../core/engine.ts'
import { toTime } from '../core/public-shapes.ts'
import { type Actor, refuseApiToken } from '../sessions/authenticate.ts'

export interface App {
  id: string
  name: string
  allowedAt: string
}

export async function listApps({ store }: Engine, { user }: Actor): Promise<App[]> {
  const consents = await store.listConsents(user.id)
  return consents.map(({ clientId, name, createdAt }) => ({ id: clientId, name, allowedAt: toTime(createdAt) }))
}

export async function revokeApp({ config, store }: Engine, actor: Actor, id: string): Promise<void> {
  refuseApiToken(actor, "end an app's access")
  if (isId(id) && (await store.revokeConsent(actor.session, id, config.now()))) return
  throw new AuthError('NOT_FOUND', 'You have not allowed an app with that id.')
}

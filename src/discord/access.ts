// What the sync and the mapping take from the engine's roles.
import type { Engine } from '../engine/core/engine.ts'
import { decideByRecord } from '../engine/roles/decide.ts'
import { refreshPolicy } from '../engine/roles/policy.ts'

/** The roles that count in Discord. Someone whom the site refuses has none. */
export async function readRoles(engine: Engine, userId: string): Promise<string[]> {
  // A record that release 0.3 wrote does not say which role is required.
  await refreshPolicy(engine)
  const user = await engine.store.findUser(userId)
  const decision = user && decideByRecord(engine.rules, user)
  return decision?.isAdmitted ? decision.roles : []
}

/** The roles that a rule defines, or that someone has been granted. */
export async function listExistingRoles(engine: Engine): Promise<string[]> {
  await refreshPolicy(engine)
  return [...engine.rules.roles.keys(), ...(await engine.store.listGrantedRoles())]
}

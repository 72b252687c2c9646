import type { User } from '../../identity.ts'
import type { Engine } from '../core/engine.ts'
import { readInput } from '../core/inputs.ts'
import { toUser } from '../core/public-shapes.ts'
import type { Actor } from '../sessions/authenticate.ts'

/** A field that is left out stays, and `null` clears it. */
export async function updateProfile({ store }: Engine, { user }: Actor, input: unknown): Promise<User> {
  const { name, email } = readInput('profile', input)
  const changes = { ...(name !== undefined && { name }), ...(email !== undefined && { email }) }
  if (Object.keys(changes).length > 0) await store.updateUser(user.id, changes)
  return toUser({ ...user, ...changes })
}

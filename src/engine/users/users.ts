// What signed-in users can do with users.
import { AuthError } from '../../errors.ts'
import type { User } from '../../identity.ts'
import type { Engine } from '../core/engine.ts'
import { readInput } from '../core/inputs.ts'
import { toUser } from '../core/public-shapes.ts'
import { type Actor, requireDirectSignIn } from '../sessions/authenticate.ts'

/** A field that is left out stays, and `null` clears it. */
export async function updateProfile({ store }: Engine, { user }: Actor, input: unknown): Promise<User> {
  const { name, email } = readInput('profile', input)
  const changes = { ...(name !== undefined && { name }), ...(email !== undefined && { email }) }
  if (Object.keys(changes).length > 0) await store.updateUser(user.id, changes)
  return toUser({ ...user, ...changes })
}

export async function listUsersAsAdmin({ config, store }: Engine, actor: Actor, input: unknown): Promise<User[]> {
  requireDirectSignIn(actor, 'act as an admin')
  // The session's own account decides, so that linking an admin's wallet makes no other wallet an admin.
  if (!config.adminAccounts.includes(actor.session.account)) {
    throw new AuthError('ACCESS_DENIED', 'Only an admin account can list users.')
  }
  const { first, after } = readInput('page', input)
  return (await store.listUsers({ first: first ?? 100, after: after ?? undefined })).map(toUser)
}

import { sha256Hex } from '#digest'
import { AuthError, quote } from '../../errors.ts'
import { createId, isId } from '../../util/id.ts'
import { randomSecret } from '../../util/random.ts'
import { readInput } from '../core/inputs.ts'
import { toTime } from '../core/public-shapes.ts'
import { requireRecentSignIn } from '../sessions/authenticate.ts'
import { ADMIN_KEY_PREFIX, type Operator, stampOf } from './operator.ts'

export interface AdminKey {
  id: string
  name: string
  createdAt: string
}

export async function createAdminKey(operator: Operator, input: unknown): Promise<{ id: string; key: string }> {
  const { engine, by } = operator
  // Otherwise a key that leaked would outlive its revocation.
  if (by === 'key') throw new AuthError('ACCESS_DENIED', 'An admin key cannot create another.')
  if (by !== 'process') requireRecentSignIn(engine, by, 'create an admin key')
  const { name } = readInput('adminKey', input)
  const [id, key, stamp] = [createId(), ADMIN_KEY_PREFIX + randomSecret(), stampOf(operator)]
  await engine.store.addAdminKey({ id, name, keyHash: sha256Hex(key), createdAt: stamp.at, revokedAt: null }, stamp)
  return { id, key }
}

export async function listAdminKeys({ engine }: Operator): Promise<AdminKey[]> {
  return (await engine.store.listAdminKeys()).map(({ id, name, createdAt }) => ({
    id,
    name,
    createdAt: toTime(createdAt),
  }))
}

export async function revokeAdminKey(operator: Operator, id: string): Promise<void> {
  if (isId(id) && (await operator.engine.store.revokeAdminKey(id, stampOf(operator)))) return
  throw new AuthError('NOT_FOUND', `There is no admin key ${quote(String(id))}.`)
}

// Here `name` is an account or a user's id.
import { AuthError, quote } from '../../errors.ts'
import type { User } from '../../identity.ts'
import { isId } from '../../util/id.ts'
import type { Engine } from '../core/engine.ts'
import { readInput } from '../core/inputs.ts'
import { toOptionalTime, toTime, toUser } from '../core/public-shapes.ts'
import type { UserChanges } from '../core/store/members.ts'
import type { Owner, UserKey, UserRecord } from '../core/store/users.ts'
import { compareAccess, recordedRoles } from '../roles/decide.ts'
import { refreshPolicy } from '../roles/policy.ts'
import type { Actor } from '../sessions/authenticate.ts'
import { checkOwnChanges, checkOwnDeletion } from '../users/lock-out.ts'
import { checkBanHits, resolveAccount } from './accounts.ts'
import { type Operator, stampOf } from './operator.ts'
import { toUserFilter } from './user-filter.ts'

/** An account that is banned and has no user is shown as one, with the account for its `id`. */
export interface ManagedUser extends User {
  /** The granted ones. */
  roles: string[]
  /** By rule or by grant. */
  currentRoles: string[]
  /** When the rules were last checked for this user, in full. */
  rolesCheckedAt: string | null
  disabledAt: string | null
}

export async function searchUsers({ engine }: Operator, input: unknown): Promise<ManagedUser[]> {
  const { order, first, after, ...filter } = readInput('userSearch', input)
  const page = { isNewestFirst: order === 'newest', first: first ?? 100, after: after ?? undefined }
  return (await engine.store.listUsers({ ...(await toUserFilter(engine, filter)), ...page })).map(toManagedUser)
}

export async function countUsers({ engine }: Operator, input: unknown): Promise<number> {
  return engine.store.countUsers(await toUserFilter(engine, readInput('userFilter', input)))
}

export async function getUser({ engine }: Operator, name: string): Promise<ManagedUser> {
  const key = await toKey(engine, name)
  const owner = await findOwner(engine, key)
  if (!owner.user && owner.bannedAt === null) throw noSuchUser(name)
  return show(engine, key, owner)
}

export async function addUser(operator: Operator, input: unknown): Promise<ManagedUser> {
  const { account, roles } = readInput('newUser', input)
  const added = await resolveAccount(operator.engine, account, { mayBeNew: true })
  return toManagedUser(await operator.engine.store.addUser(added, roles ?? [], stampOf(operator)))
}

export async function updateUser(operator: Operator, name: string, input: unknown): Promise<ManagedUser> {
  const { disabled, roles, ...profile } = readInput('userChanges', input)
  if (Object.keys(profile).length > 0) await findUserId(operator.engine, name)
  // Only a ban or a grant can be for an account of which nothing is known.
  else if (!disabled && !roles?.length) await getUser(operator, name)
  return change(operator, name, {
    profile,
    isDisabled: disabled ?? undefined,
    regrant: roles ? () => roles : undefined,
  })
}

export async function grantRole(operator: Operator, name: string, input: unknown): Promise<ManagedUser> {
  const { role } = readInput('role', input)
  return change(operator, name, { regrant: (roles) => [...roles, role] })
}

export async function ungrantRole(operator: Operator, name: string, input: unknown): Promise<ManagedUser> {
  const { role } = readInput('role', input)
  function regrant(roles: string[]): string[] {
    // A misspelt name must not pass for success.
    if (!roles.includes(role))
      throw new AuthError(
        'NOT_FOUND',
        `${isId(name) ? 'This user' : quote(name)} has not been granted the role "${role}".`,
      )
    return roles.filter((other) => other !== role)
  }
  return change(operator, name, { regrant })
}

export async function deleteUser(operator: Operator, name: string, input: unknown): Promise<ManagedUser> {
  const { engine } = operator
  const { erase } = readInput('deletion', input)
  const key = await toKey(engine, name)
  const owner = await findOwner(engine, key)
  if (isOwn(operator.by, key)) await checkOwnDeletion(engine, operator.by)
  if (erase ? !(await engine.store.eraseUser(key, stampOf(operator))) : !owner.user) throw noSuchUser(name)
  if (!erase && owner.user) await engine.store.deleteUser(owner.user.id, stampOf(operator))
  return show(engine, key, owner)
}

export async function findUserId(engine: Engine, name: string): Promise<string> {
  const { user } = await findOwner(engine, await toKey(engine, name))
  if (!user) throw noSuchUser(name)
  return user.id
}

function toManagedUser(user: UserRecord): ManagedUser {
  return {
    ...toUser(user),
    roles: user.grantedRoles,
    currentRoles: recordedRoles(user),
    rolesCheckedAt: toOptionalTime(user.rolesCheckedAt),
    disabledAt: toOptionalTime(user.disabledAt),
  }
}

async function change(operator: Operator, name: string, changes: UserChanges): Promise<ManagedUser> {
  const { engine } = operator
  // A ban that was put on a contract's bare address can still be lifted by it.
  const key = await toKey(engine, name, { mayBeNew: changes.isDisabled !== false })
  if (changes.isDisabled && 'account' in key) await checkBanHits(engine, key)
  await refreshPolicy(engine)
  if (isOwn(operator.by, key)) await checkOwnChanges(engine, operator.by, changes)
  const owner = await engine.store.changeUser(
    key,
    changes,
    (before, after) => compareAccess(engine.rules, before, after),
    stampOf(operator),
  )
  if ('id' in key && !owner.user) throw noSuchUser(name)
  return show(engine, key, owner)
}

function isOwn(by: Operator['by'], key: UserKey): by is Actor {
  if (typeof by === 'string') return false
  return 'id' in key ? key.id === by.user.id : by.user.accounts.some(({ account }) => account === key.account)
}

async function toKey(engine: Engine, name: string, options?: { mayBeNew: boolean }): Promise<UserKey> {
  return isId(name) ? { id: name } : resolveAccount(engine, name, options)
}

async function findOwner({ store }: Engine, key: UserKey): Promise<Owner> {
  return 'id' in key ? { user: await store.findUser(key.id), bannedAt: null } : store.findOwner(key.account)
}

function show({ config }: Engine, key: UserKey, { user, bannedAt }: Owner): ManagedUser {
  if (user) return toManagedUser({ ...user, disabledAt: user.disabledAt ?? bannedAt })
  return {
    id: 'id' in key ? key.id : key.account,
    name: null,
    email: null,
    ensName: null,
    accounts: 'id' in key ? [] : [{ account: key.account, address: key.address }],
    createdAt: toTime(bannedAt ?? config.now()),
    roles: [],
    currentRoles: [],
    rolesCheckedAt: null,
    disabledAt: toOptionalTime(bannedAt),
  }
}

function noSuchUser(name: string): AuthError {
  return new AuthError('NOT_FOUND', `There is no user ${quote(name)}.`)
}

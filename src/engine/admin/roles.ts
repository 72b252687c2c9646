import { toOptionalTime, toTime } from '../core/public-shapes.ts'
import type { Pass } from '../core/store/passes.ts'
import { syncEveryone } from '../roles/pass.ts'
import { explainRoles, type RolesExplained } from '../roles/roles.ts'
import { refreshRules } from '../roles/stored-rules.ts'
import { resolveAccount } from './accounts.ts'
import type { Operator } from './operator.ts'

/** How a pass over everyone's roles went, or has gone so far. */
export interface RoleSync {
  startedAt: string
  finishedAt: string | null
  users: number
  /** Those who gained or lost a role. */
  changed: number
  /** Those about whom a chain could not be asked. They keep the roles that they had. */
  unanswered: number
}

export interface RolesOverview {
  /** `count` is of those who have the role by its rule or by a grant. */
  roles: { name: string; count: number; hasRule: boolean; isRequired: boolean }[]
  lastSync: RoleSync | null
  runningSync: RoleSync | null
}

export async function listRoles({ engine }: Operator): Promise<RolesOverview> {
  const { store, rules } = engine
  const [counts, { last, running }] = await Promise.all([store.countMembers(), store.findPasses()])
  const names = new Set([...(rules?.roles.keys() ?? []), ...[...counts.keys()].sort()])
  return {
    roles: [...names].map((name) => ({
      name,
      count: counts.get(name) ?? 0,
      hasRule: Boolean(rules?.roles.has(name)),
      isRequired: name === rules?.required,
    })),
    lastSync: last ? toRoleSync(last) : null,
    runningSync: running ? toRoleSync(running) : null,
  }
}

export async function syncRoles({ engine }: Operator, onProgress?: (sync: RoleSync) => void): Promise<RoleSync> {
  return toRoleSync(await syncEveryone(engine, (pass) => onProgress?.(toRoleSync(pass))))
}

export async function checkRoles({ engine }: Operator, account: string): Promise<RolesExplained> {
  await refreshRules(engine)
  return explainRoles(engine, await resolveAccount(engine, account))
}

function toRoleSync({ startedAt, finishedAt, users, changed, unanswered }: Pass & { finishedAt?: number }): RoleSync {
  return { startedAt: toTime(startedAt), finishedAt: toOptionalTime(finishedAt ?? null), users, changed, unanswered }
}

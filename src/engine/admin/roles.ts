import type { Balance } from '../../access/asset.ts'
import { describeLack, type Facts } from '../../access/evaluate.ts'
import type { Rules } from '../../access/rules.ts'
import { type ChainStatus, describeChains } from '../../chain/status.ts'
import type { Engine } from '../core/engine.ts'
import { readInput } from '../core/inputs.ts'
import { toOptionalTime, toTime } from '../core/public-shapes.ts'
import type { HeldLosses } from '../core/store/brake.ts'
import type { Sync } from '../core/store/syncs.ts'
import type { AccountRecord } from '../core/store/users.ts'
import { decide, factsOf, type Holder } from '../roles/decide.ts'
import { cannotTell, newcomer } from '../roles/door.ts'
import { describeOtherRules, refreshPolicy } from '../roles/policy.ts'
import { readOne } from '../roles/read.ts'
import { ANY_AGE, decodeHoldings } from '../roles/record.ts'
import { requireRulesInForce, startSyncing, syncEveryone } from '../roles/sync.ts'
import { resolveAccount } from './accounts.ts'
import { type Operator, stampOf } from './operator.ts'

/** How a role sync went, or has gone so far. */
export interface RoleSync {
  startedAt: string
  finishedAt: string | null
  users: number
  /** Those who gained or lost a role. */
  changed: number
  /** Those about whom a chain could not be asked. They keep the roles that they had. */
  unanswered: number
}

export interface RoleSyncOptions {
  /** Confirms what the brake holds back. */
  force?: boolean
  onProgress?(sync: RoleSync): void
}

/** `held` lists the roles that so many would lose that the brake holds it back. */
export type RoleSyncResult = RoleSync & { held: HeldLosses[] }

export interface RoleCount {
  name: string
  /** Of those who have the role by its rule or by a grant. */
  count: number
  hasRule: boolean
  isRequired: boolean
}

export interface RolesOverview {
  roles: RoleCount[]
  lastSync: RoleSync | null
  runningSync: RoleSync | null
  held: HeldLosses[]
  chains: ChainStatus[]
  /** The first few users about whom no try has been answered for a day. */
  longUnanswered: { userId: string; account: string; since: string }[]
  /** Why this server changes nobody's roles, if other rules than its own are in force. */
  problem: string | null
}

export interface RolesExplained {
  /** By rule or by grant. */
  roles: string[]
  /** What each of the other roles in the rules would take, in words. */
  missing: Record<string, string>
}

export interface Examined {
  holder: Holder
  facts: Facts
  /** By the key of each holding. There is none where a chain failed, or the holder has no account on it. */
  balances: Map<string, Balance>
}

export async function countRoles({ engine: { store, rules } }: Operator): Promise<RoleCount[]> {
  const counts = await store.countMembers()
  const names = new Set([...rules.roles.keys(), ...[...counts.keys()].sort()])
  return [...names].map((name) => ({
    name,
    count: counts.get(name) ?? 0,
    hasRule: rules.roles.has(name),
    isRequired: name === rules.required,
  }))
}

export async function showRoles(operator: Operator): Promise<RolesOverview> {
  const { engine } = operator
  const chains = await describeChains(engine)
  // In this order, so that the rest is never older than the sync that it is shown with.
  const { last, running } = await engine.store.findSyncs()
  return {
    roles: await countRoles(operator),
    lastSync: last ? toRoleSync(last) : null,
    runningSync: running ? toRoleSync(running) : null,
    held: await engine.store.listHeldLosses(),
    chains,
    longUnanswered: await listLongUnanswered(engine, last?.longUnanswered ?? []),
    problem: describeOtherRules(engine) ?? null,
  }
}

export async function syncRoles(operator: Operator, { force, onProgress }: RoleSyncOptions): Promise<RoleSyncResult> {
  const { engine } = operator
  const confirmed = await prepareSync(operator, { force })
  const finished = await syncEveryone(engine, { confirmed, onProgress: (sync) => onProgress?.(toRoleSync(sync)) })
  return { ...toRoleSync(finished), held: await engine.store.listHeldLosses() }
}

/** The same behind the reply. */
export async function startRoleSync(operator: Operator, input: unknown): Promise<void> {
  startSyncing(operator.engine, await prepareSync(operator, input))
}

export async function checkRoles({ engine }: Operator, account: string): Promise<RolesExplained> {
  await refreshPolicy(engine)
  const { rules } = engine
  return explainRoles(rules, await examine(engine, rules, await resolveAccount(engine, account)))
}

/** Asks the chains now, and stores nothing. An account that has a user counts with that user's others, and their grants. */
export async function examine(engine: Engine, rules: Rules, account: AccountRecord): Promise<Examined> {
  const holder = (await engine.store.findOwner(account.account)).user ?? newcomer(account)
  const subject = { accounts: holder.accounts, known: decodeHoldings(holder).answers }
  const balances = new Map<string, Balance>()
  const answers = await readOne(engine, rules.holdings, subject, { onBalance: (key, each) => balances.set(key, each) })
  return { holder, facts: factsOf(holder, answers, ANY_AGE), balances }
}

export function explainRoles(rules: Rules, { holder, facts }: Examined): RolesExplained {
  const { roles, unknown } = decide(rules, holder, facts)
  if (unknown[0] !== undefined) throw cannotTell(unknown[0])
  const others = [...rules.roles].filter(([name]) => !roles.includes(name))
  return {
    roles,
    missing: Object.fromEntries(others.map(([name, condition]) => [name, describeLack(condition, facts)])),
  }
}

/** Gives the roles whose losses are confirmed: with `force`, those that are held back, or all if none is. */
async function prepareSync(operator: Operator, input: unknown): Promise<string[]> {
  const { engine } = operator
  const { force } = readInput('roleSync', input)
  await requireRulesInForce(engine)
  if (!force) return []
  const held = (await engine.store.listHeldLosses()).map(({ role }) => role)
  const confirmed = held.length > 0 ? held : [...engine.rules.roles.keys()]
  await engine.store.clearTallies(confirmed, stampOf(operator))
  return confirmed
}

async function listLongUnanswered({ store }: Engine, ids: string[]): Promise<RolesOverview['longUnanswered']> {
  return (await store.findUsers(ids)).flatMap((user) => {
    const { unansweredSince } = decodeHoldings(user)
    const account = user.accounts[0]?.account
    return unansweredSince && account ? { userId: user.id, account, since: toTime(unansweredSince) } : []
  })
}

function toRoleSync({ startedAt, finishedAt, users, changed, unanswered }: Sync & { finishedAt?: number }): RoleSync {
  return { startedAt: toTime(startedAt), finishedAt: toOptionalTime(finishedAt ?? null), users, changed, unanswered }
}

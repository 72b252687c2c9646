// Brings one Discord account up to date. It reads the user's roles just before each change, so a repeat does no harm.
import { type DiscordUpdateRecord, LONGEST_HOLD_MS, type RoleChange } from '../engine/core/store/discord.ts'
import type { AuthError } from '../errors.ts'
import { isFuture, MINUTE_MS } from '../util/duration.ts'
import { readRoles } from './access.ts'
import { isDiscordFailure, isUnanswered } from './api.ts'
import type { Bot } from './context.ts'

// A change that got no clear answer may still be applied. For so long the account is rechecked, and is not forgotten.
const DOUBT_MS = 2 * MINUTE_MS
const LEAP_MS = 10 * MINUTE_MS

interface Plan {
  /** Ids of Discord roles: those that it should have, those that it may have from us, and all that are ours to take. */
  wanted: string[]
  given: string[]
  managed: string[]
  mappingHash: string
}

/** Resolves to Discord's failure, if there was one. The account then stays in line. */
export async function updateAccount(bot: Bot, claim: DiscordUpdateRecord): Promise<AuthError | undefined> {
  const { config, store } = bot.engine
  const doubt = { since: carryDoubt(claim.unansweredAt, config.now()) }
  try {
    await applyChanges(bot, claim, doubt)
    return undefined
  } catch (error) {
    if (!isDiscordFailure(error)) throw error
    const notBefore = config.now() + Math.min(LONGEST_HOLD_MS, 1000 * 2 ** claim.failures)
    await store.postponeDiscordUpdate(claim, { lastError: error.message, notBefore, unansweredAt: doubt.since })
    return error
  }
}

async function applyChanges(bot: Bot, claim: DiscordUpdateRecord, doubt: { since: number | null }): Promise<void> {
  const { api, hierarchy } = bot
  const { config, store } = bot.engine
  const account = await store.findDiscordAccount('id', claim.accountId)
  if (!account) return
  const member = await api.findMember(account.discordId)
  const status = member ? (member.pending ? 'pending' : 'member') : 'absent'
  const held = new Set(member?.roles)
  // The roles that turned out to be gone, or whose change failed. Neither holds up the others.
  const passedOver = new Set<string>()
  let failure: unknown

  function listChanges({ wanted, managed }: Plan): RoleChange[] {
    const surplus = managed.filter((id) => held.has(id) && !wanted.includes(id))
    // A role could let a pending member past the guild's rules screen.
    const lacking = status === 'member' ? wanted.filter((id) => !held.has(id)) : []
    const changes = [...surplus.map((id) => ({ id, isHeld: false })), ...lacking.map((id) => ({ id, isHeld: true }))]
    return changes.filter(({ id }) => !passedOver.has(id))
  }

  const send = async ({ id, isHeld }: RoleChange, blocked: Set<string>): Promise<void> => {
    try {
      const answer = await api.setRole(account.discordId, id, isHeld)
      if (answer === 'forbidden') blocked.add(id)
      else if (answer === 'done' && isHeld) held.add(id)
      else held.delete(id)
      if (answer === 'gone') passedOver.add(id)
    } catch (error) {
      if (!isUnanswered(error)) throw error
      doubt.since = config.now()
      passedOver.add(id)
      failure = error
    }
  }

  let plan = await readPlan(bot, account.id)
  if (listChanges(plan).length > 0) {
    const blocked = await hierarchy.readBlockedRoles()
    for (;;) {
      plan = await readPlan(bot, account.id)
      const change = listChanges(plan).find(({ id }) => !blocked.has(id))
      if (!change) break
      // Noted first, so that after a crash a role that has since been unmapped is still known to be ours.
      const given = distinct([...plan.given, ...plan.managed.filter((id) => held.has(id)), change.id])
      if (!(await store.noteDiscordChange(claim, given, config.now()))) return
      await send(change, blocked)
    }
  }
  if (failure) throw failure

  const confirmedRoles = plan.managed.filter((id) => held.has(id))
  const findings = {
    status,
    confirmedRoles,
    givenRoles: doubt.since === null ? confirmedRoles : distinct([...confirmedRoles, ...plan.given]),
    blockedChanges: listChanges(plan),
    mappingHash: plan.mappingHash,
    unansweredAt: doubt.since,
  } as const
  await store.finishDiscordUpdate(claim, findings, config.now())
}

async function readPlan({ engine, settings }: Bot, accountId: string): Promise<Plan> {
  const account = await engine.store.findDiscordAccount('id', accountId)
  const roles = account?.userId ? await readRoles(engine, account.userId) : []
  const mapping = await engine.store.readDiscordMapping(settings.guildId)
  const given: string[] = JSON.parse(account?.givenRoles ?? '[]')
  return {
    wanted: distinct(mapping.roles.filter(({ role }) => roles.includes(role)).map(({ id }) => id)),
    given,
    managed: distinct([...mapping.roles.map(({ id }) => id), ...given]),
    mappingHash: mapping.hash,
  }
}

/** `null` once the doubt is over. If the clock has leapt either way, there is no telling its age, and it starts again. */
function carryDoubt(unansweredAt: number | null, now: number): number | null {
  if (unansweredAt === null) return null
  if (isFuture(unansweredAt, now) || now - unansweredAt >= LEAP_MS) return now
  return now - unansweredAt >= DOUBT_MS ? null : unansweredAt
}

function distinct(ids: string[]): string[] {
  return [...new Set(ids)].sort()
}

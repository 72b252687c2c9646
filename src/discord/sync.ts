// Delivers "bring this Discord account up to date". It reads the roles at that moment, so order and repeats do no harm.
import { DISCORD_RECEIVER, type DiscordAccountRecord, type Standing } from '../engine/core/store/discord.ts'
import { createOutbox } from '../engine/outbox/outbox.ts'
import { decideByRecord } from '../engine/roles/decide.ts'
import { refreshPolicy } from '../engine/roles/policy.ts'
import { AuthError } from '../errors.ts'
import { DAY_MS, MINUTE_MS } from '../util/duration.ts'
import type { Discord } from './context.ts'

type Bot = Omit<Discord, 'wake'>

interface Plan {
  account: DiscordAccountRecord | undefined
  /** Ids of Discord roles: those that it should have, and all that are ours to take away. */
  wanted: string[]
  managed: string[]
}

/** Gives a function that makes it look now. */
export function startSync(discord: Bot): () => void {
  const { config, store } = discord.engine
  let failures = 0
  return createOutbox(discord.engine, {
    // Discord's limits are for the whole guild, and a refusal should cost one request.
    concurrency: 1,

    async listReceivers() {
      // Nothing tells us who has joined, so each account is looked at daily, and after a change of the mapping.
      const { changedAt } = await store.readDiscordMapping(discord.settings.guildId)
      const now = config.now()
      await store.queueDiscordLooks(Math.max(changedAt, now - DAY_MS), now).catch(config.onError)
      return [DISCORD_RECEIVER]
    },

    async deliver({ payload }) {
      try {
        await updateAccount(discord, payload)
        failures = 0
        return { status: 'delivered' }
      } catch (error) {
        if (!(error instanceof AuthError && error.code === 'DISCORD_UNAVAILABLE')) throw error
        const { message: reason, retryAfterSeconds } = error
        if (retryAfterSeconds) return { status: 'wait', reason, pauseMs: retryAfterSeconds * 1000 }
        config.onError(error)
        // The next member would fare no better, and Discord blocks an address that is refused too often.
        return { status: 'wait', reason, pauseMs: Math.min(MINUTE_MS, 1000 * 2 ** failures++) }
      }
    },
  })
}

async function updateAccount(discord: Bot, id: string): Promise<void> {
  const { store } = discord.engine
  const found = await store.findDiscordAccount('id', id)
  if (!found) return
  const { discordId } = found
  let plan = await readPlan(discord, discordId, [])
  for (;;) {
    const result = await apply(discord, discordId, plan)
    // A change may have come meanwhile, and its own delivery have been overtaken by this one.
    const latest = await readPlan(discord, discordId, plan.managed)
    if (latest.wanted.join() === plan.wanted.join()) {
      const { account } = latest
      if (account?.userId === null) await store.forgetDiscordAccount(account)
      else if (account && (account.standing !== result.standing || account.givenRoles !== result.givenRoles))
        await store.noteDiscordAccount(account.id, result)
      return
    }
    plan = latest
  }
}

async function readPlan({ engine, settings }: Bot, discordId: string, managedBefore: string[]): Promise<Plan> {
  await refreshPolicy(engine)
  const { store, rules } = engine
  const account = await store.findDiscordAccount('discordId', discordId)
  const user = account?.userId ? await store.findUser(account.userId) : undefined
  const { roles: mapping } = await store.readDiscordMapping(settings.guildId)
  const { isAdmitted = false, roles = [] } = user ? decideByRecord(rules, user) : {}
  const given: string[] = JSON.parse(account?.givenRoles ?? '[]')
  return {
    account,
    wanted: distinct(mapping.filter(({ role }) => isAdmitted && roles.includes(role)).map(({ id }) => id)),
    managed: distinct([...mapping.map(({ id }) => id), ...given, ...managedBefore]),
  }
}

async function apply(
  { engine, api }: Bot,
  discordId: string,
  { account, wanted, managed }: Plan,
): Promise<{ standing: Standing; givenRoles: string }> {
  const member = await api.findMember(discordId)
  if (!member) return { standing: 'absent', givenRoles: '[]' }
  const standing = member.pending ? 'pending' : 'member'
  const kept = wanted.filter((id) => member.roles.includes(id))
  const surplus = managed.filter((id) => member.roles.includes(id) && !wanted.includes(id))
  // A role could let a pending member past the guild's rules screen.
  const lacking = member.pending ? [] : wanted.filter((id) => !kept.includes(id))
  if (account && lacking.length > 0) {
    // Noted first, so that after a crash a role that has since been unmapped is still known to be ours.
    const givenRoles = JSON.stringify(distinct([...wanted, ...surplus]))
    await engine.store.noteDiscordAccount(account.id, { standing, givenRoles })
  }
  for (const id of surplus) await api.setRole(discordId, id, false)
  for (const id of lacking) if (await api.setRole(discordId, id, true)) kept.push(id)
  return { standing, givenRoles: JSON.stringify(distinct(kept)) }
}

function distinct(ids: string[]): string[] {
  return [...new Set(ids)].sort()
}

// What a member is shown. It comes from what the sync last noted, so a page costs no call to Discord.

import { toTime } from '../engine/core/public-shapes.ts'
import { type MappedRole, type MembershipStatus, PRIORITY, type RoleChange } from '../engine/core/store/discord.ts'
import { recheckRoles } from '../engine/roles/door.ts'
import type { Actor } from '../engine/sessions/authenticate.ts'
import { AuthError, type Link } from '../errors.ts'
import { readRoles } from './access.ts'
import type { Discord } from './context.ts'

// Each press of the button would otherwise cost a paid call to the chain.
const FRESH_ENOUGH_MS = 15_000

export interface MemberRole {
  /** Its name in Discord. */
  name: string
  /** As Discord last confirmed it. */
  isGiven: boolean
  /** What the bot has yet to do. */
  change: 'give' | 'take' | null
  /** Whether the bot is not allowed to make that change. */
  isBlocked: boolean
  /** Why the user does not qualify, or `null` if they do. */
  lack: { message: string; links: Link[] } | null
}

export interface Membership {
  account: {
    id: string
    name: string | null
    standing: MembershipStatus | null
    confirmedAt: string | null
    isWaiting: boolean
    /** Whether the update that waits has failed at least once. The reason is for the console. */
    isDelayed: boolean
  } | null
  roles: MemberRole[]
}

export async function showMembership({ engine, settings }: Discord, actor: Actor): Promise<Membership> {
  const { store } = engine
  const connected = await store.findDiscordAccount('userId', actor.user.id)
  // The bot goes by the stored record, which in an outage or under the brake differs from what the door says.
  const held = connected ? await readRoles(engine, actor.user.id) : []
  const update = connected && (await store.findDiscordUpdate(connected.id))
  // An update may have finished between those two reads.
  const account = connected && (await store.findDiscordAccount('id', connected.id))
  const { roles: mapping, hash } = await store.readDiscordMapping(settings.guildId)
  const isWaiting = !update || update.priority <= PRIORITY.bulk || update.mappingHash !== hash
  const confirmed: string[] = JSON.parse(update?.confirmedRoles ?? '[]')
  const blocked: RoleChange[] = JSON.parse(update?.blockedChanges ?? '[]')

  function describe({ id, name }: MappedRole): MemberRole {
    // Any one of the roles that give it is enough.
    const givers = mapping.filter((other) => other.id === id).map(({ role }) => role)
    const refusals = givers.map((role) => findRefusal(actor, role))
    const lack = refusals.every((refusal) => refusal !== undefined)
      ? {
          message: refusals.map(({ message }) => message).join(' '),
          links: refusals.flatMap(({ links }) => links ?? []),
        }
      : null
    const isGiven = confirmed.includes(id)
    const isWanted = givers.some((role) => held.includes(role))
    if (isWanted === isGiven) return { name, isGiven, change: null, isBlocked: false, lack }
    const isBlocked = blocked.some((change) => change.id === id)
    return { name, isGiven, change: isWanted ? 'give' : 'take', isBlocked, lack }
  }

  return {
    account: account
      ? {
          id: account.discordId,
          name: account.name,
          standing: account.standing,
          confirmedAt: update?.confirmedAt ? toTime(update.confirmedAt) : null,
          isWaiting,
          isDelayed: isWaiting && Boolean(update?.failures),
        }
      : null,
    roles: [...new Map(mapping.map((mapped) => [mapped.id, mapped])).values()].map(describe),
  }
}

/** For a member who has just bought the token, joined the guild or accepted its rules. */
export async function resync({ engine, wake }: Discord, { user, caller }: Actor): Promise<void> {
  const { config, store } = engine
  await caller.charge?.()
  const account = await store.findDiscordAccount('userId', user.id)
  if (!account) throw new AuthError('NOT_FOUND', 'You have no Discord account connected.')
  await recheckRoles(engine, user, FRESH_ENOUGH_MS)
  await store.askForDiscordUpdate(user.id, config.now())
  wake()
}

function findRefusal(actor: Actor, role: string): AuthError | undefined {
  try {
    actor.requireRole(role)
    return undefined
  } catch (error) {
    if (error instanceof AuthError) return error
    throw error
  }
}

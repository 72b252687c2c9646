// What the bot can do in the guild, and the usual mistakes. The console and `doctor` both show it.
import { type APIRole, PermissionFlagsBits, RoleFlags } from 'discord-api-types/v10'
import type { MappedRole } from '../engine/core/store/discord.ts'
import { quote } from '../errors.ts'
import { AUTHORIZE_URL, type DiscordApi, type DiscordSettings } from './api.ts'

export interface GuildRole {
  id: string
  name: string
  isAdministrator: boolean
  /** Whether only Discord itself gives it, as with @everyone and a bot's own role. */
  isManaged: boolean
  /** Whether the guild's onboarding offers it to anyone. */
  isSelfAssignable: boolean
  /** Why the bot cannot give it, or `null` if it can. */
  obstacle: string | null
}

export interface Guild {
  id: string
  name: string
  canManageRoles: boolean
  requiresTwoFactor: boolean
  /** Highest first. */
  roles: GuildRole[]
}

const { Administrator, ManageRoles } = PermissionFlagsBits
const NO_PERMISSION = 'The bot lacks the permission Manage Roles. Give that to its role, or invite it again.'

export function inviteUrl({ clientId, guildId }: DiscordSettings): string {
  const query = { client_id: clientId, scope: 'bot', permissions: String(ManageRoles), guild_id: guildId }
  return `${AUTHORIZE_URL}?${new URLSearchParams(query)}`
}

export async function readGuild(api: DiscordApi, id: string): Promise<Guild> {
  const { name, requiresTwoFactor, roles, bot } = await api.readGuild()
  // Everyone has the role whose id is the guild's.
  const own = roles.filter((role) => role.id === id || bot.roles.includes(role.id))
  const canManageRoles = own.some((role) => allows(role, ManageRoles | Administrator))

  const isManaged = (role: APIRole): boolean => role.id === id || role.managed

  function findObstacle(role: APIRole): string | null {
    const named = `The Discord role ${quote(role.name)}`
    if (isManaged(role)) return `${named} is one that only Discord itself can give.`
    if (!own.some((other) => byRank(other, role) < 0))
      return `${named} is not below the bot's own. In Discord's Server Settings, under Roles, drag the bot's role above it.`
    return canManageRoles ? null : NO_PERMISSION
  }

  const describe = (role: APIRole): GuildRole => ({
    id: role.id,
    name: role.name,
    isAdministrator: allows(role, Administrator),
    isManaged: isManaged(role),
    isSelfAssignable: (role.flags & RoleFlags.InPrompt) !== 0,
    obstacle: findObstacle(role),
  })
  return { id, name, canManageRoles, requiresTwoFactor, roles: roles.sort(byRank).map(describe) }
}

export function findMistakes(guild: Guild, mapping: MappedRole[]): string[] {
  const mistakes = mapping.flatMap(({ role, id, name }) => {
    const found = guild.roles.find((other) => other.id === id)
    if (!found) return `The Discord role ${quote(name)} was deleted. Choose another for ${quote(role)}.`
    const isOpen = `Anyone can pick the Discord role ${quote(found.name)} for themselves. Remove it from the questions under Onboarding, in Discord's Server Settings.`
    return [found.obstacle ?? [], found.isSelfAssignable ? isOpen : []].flat()
  })
  return [...new Set(guild.canManageRoles ? mistakes : [NO_PERMISSION, ...mistakes])]
}

/** What may be as it should, for all that we can see. */
export function findGuildWarnings({ requiresTwoFactor }: Guild): string[] {
  const warning =
    'The Discord server requires two-factor authentication for moderation. The bot can change roles only if the owner of its application has turned that on.'
  return requiresTwoFactor ? [warning] : []
}

export function findMissingRoles(mapping: MappedRole[], existing: string[]): string[] {
  return mapping
    .filter(({ role }) => !existing.includes(role))
    .map(
      ({ role, name }) =>
        `The role ${quote(role)} is mapped to the Discord role ${quote(name)}, but no rule defines it and nobody has been granted it. If it was renamed or removed, change the mapping.`,
    )
}

/** Highest first. New roles often share a position, and the lower id is then the higher role. */
function byRank(a: APIRole, b: APIRole): number {
  return b.position - a.position || Number(BigInt(a.id) - BigInt(b.id))
}

function allows({ permissions }: APIRole, anyOf: bigint): boolean {
  return (BigInt(permissions) & anyOf) !== 0n
}

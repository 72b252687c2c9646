// What the bot can do in the guild, and the usual mistakes. The console and `doctor` both show it.
import { type APIRole, PermissionFlagsBits } from 'discord-api-types/v10'
import type { MappedRole } from '../engine/core/store/discord.ts'
import { quote } from '../errors.ts'
import type { DiscordApi, DiscordSettings } from './api.ts'
import { AUTHORIZE_URL } from './context.ts'

export interface GuildRole {
  id: string
  name: string
  isAdministrator: boolean
  /** Why the bot cannot give it, or `null` if it can. */
  obstacle: string | null
}

export interface Guild {
  id: string
  name: string
  canManageRoles: boolean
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
  const { name, roles, bot } = await api.readGuild()
  // Everyone has the role whose id is the guild's.
  const own = roles.filter((role) => role.id === id || bot.roles.includes(role.id))
  const highest = Math.max(...own.map(({ position }) => position))
  const canManageRoles = own.some((role) => allows(role, ManageRoles | Administrator))

  function findObstacle(role: APIRole): string | null {
    const named = `The Discord role ${quote(role.name)}`
    if (role.id === id || role.managed) return `${named} is one that only Discord itself can give.`
    if (role.position >= highest) return `${named} is not below the bot's own. Drag the bot's role above it.`
    return canManageRoles ? null : NO_PERMISSION
  }

  const describe = (role: APIRole): GuildRole => ({
    id: role.id,
    name: role.name,
    isAdministrator: allows(role, Administrator),
    obstacle: findObstacle(role),
  })
  return { id, name, canManageRoles, roles: roles.sort((a, b) => b.position - a.position).map(describe) }
}

export function findMistakes(guild: Guild, mapping: MappedRole[]): string[] {
  const mistakes = mapping.flatMap(({ role, id, name }) => {
    const found = guild.roles.find((other) => other.id === id)
    if (found) return found.obstacle ?? []
    return `The Discord role ${quote(name)} was deleted. Choose another for ${quote(role)}.`
  })
  return [...new Set(guild.canManageRoles ? mistakes : [NO_PERMISSION, ...mistakes])]
}

function allows({ permissions }: APIRole, anyOf: bigint): boolean {
  return (BigInt(permissions) & anyOf) !== 0n
}

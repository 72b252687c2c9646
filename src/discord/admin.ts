import { type Operator, stampOf } from '../engine/admin/operator.ts'
import { readInput } from '../engine/core/inputs.ts'
import type { DiscordBacklog, MappedRole } from '../engine/core/store/discord.ts'
import { AuthError, quote } from '../errors.ts'
import { listExistingRoles } from './access.ts'
import { type Discord, redirectUri } from './context.ts'
import { findGuildWarnings, findMissingRoles, findMistakes, type Guild, inviteUrl } from './guild.ts'

export interface DiscordSetup {
  /** `null` if Discord would not show it, and `mistakes` then says why. */
  guild: Guild | null
  mistakes: string[]
  /** What may or may not be a mistake. */
  warnings: string[]
  /** The id of a Discord role, for each of ours that gives one. */
  roles: Record<string, string>
  inviteUrl: string
  redirectUri: string
  memberUrl: string
  backlog: DiscordBacklog
}

export async function showSetup(discord: Discord): Promise<DiscordSetup> {
  return describe(discord, await discord.hierarchy.readGuild().catch((error: Error) => error))
}

export async function mapRoles(discord: Discord, operator: Operator, input: unknown): Promise<DiscordSetup> {
  const { engine, hierarchy } = discord
  const { roles } = readInput('discordRoles', input)
  const guild = await hierarchy.readGuild()
  const { roles: saved } = await engine.store.readDiscordMapping(guild.id)
  const mapping = Object.entries(roles).map(([role, id]): MappedRole => {
    const found = guild.roles.find((other) => other.id === id)
    const refusal = (message: string): AuthError => new AuthError('BAD_REQUEST', message, { field: `roles.${role}` })
    // A role that has been deleted, or moved out of reach, must not keep the others from being changed.
    const kept = saved.find((other) => other.role === role && other.id === id)
    if (kept) return { role, id, name: found?.name ?? kept.name }
    if (!found) throw refusal(`The Discord role that was chosen for ${quote(role)} does not exist. Choose another.`)
    if (found.obstacle) throw refusal(found.obstacle)
    return { role, id, name: found.name }
  })
  await engine.store.saveDiscordMapping(guild.id, mapping, stampOf(operator))
  discord.wake()
  return describe(discord, guild)
}

async function describe({ engine, settings }: Discord, guild: Guild | Error): Promise<DiscordSetup> {
  const mapping = await engine.store.readDiscordMapping(settings.guildId)
  const { roles } = mapping
  const missing = findMissingRoles(roles, await listExistingRoles(engine))
  return {
    guild: guild instanceof Error ? null : guild,
    mistakes: guild instanceof Error ? [guild.message] : findMistakes(guild, roles),
    warnings: guild instanceof Error ? missing : [...findGuildWarnings(guild), ...missing],
    roles: Object.fromEntries(roles.map(({ role, id }) => [role, id])),
    inviteUrl: inviteUrl(settings),
    redirectUri: redirectUri(engine),
    memberUrl: `${engine.config.baseUrl}/discord`,
    backlog: await engine.store.readDiscordBacklog(mapping),
  }
}

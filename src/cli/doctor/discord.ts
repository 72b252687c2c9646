import { listExistingRoles } from '../../discord/access.ts'
import { createApi, type DiscordSettings } from '../../discord/api.ts'
import { findGuildWarnings, findMissingRoles, findMistakes, inviteUrl, readGuild } from '../../discord/guild.ts'
import type { Engine } from '../../engine/core/engine.ts'
import type { StoreOperations } from '../../engine/core/store/store.ts'
import { quote } from '../../errors.ts'
import { count } from '../output.ts'
import { fault, ok, type Result, warning } from './report.ts'

export async function checkDiscord(settings: DiscordSettings, store: StoreOperations): Promise<Result[]> {
  const api = createApi(settings, () => {})
  const guild = await readGuild(api, settings.guildId).catch((error: Error) => error)
  if (guild instanceof Error) return [fault(guild), ok(`The bot's invite link is ${inviteUrl(settings)}`)]
  // Reading from an older database would migrate it. What is wrong with one has been said already.
  const isCurrent = await store.inspect().then(
    ({ format, latestFormat }) => format === latestFormat,
    () => false,
  )
  const mapping = isCurrent ? await store.readDiscordMapping(guild.id) : undefined
  const backlog = mapping && (await store.readDiscordBacklog(mapping))
  const roles = mapping?.roles ?? []
  const results = [
    ok(`The bot is in ${quote(guild.name)}.`),
    ...findMistakes(guild, roles).map(fault),
    ...findGuildWarnings(guild).map(warning),
  ]
  if (roles.length === 0) results.push(warning('No role is mapped yet. Choose them in the console, under Discord.'))
  if (backlog?.lastError) results.push(warning(`${count(backlog.waiting, 'account')} must wait: ${backlog.lastError}`))
  return results
}

/** Our side of the mapping, which takes the rules and a database that is up to date. */
export async function checkMappedRoles({ guildId }: DiscordSettings, engine: Engine): Promise<Result[]> {
  const { roles } = await engine.store.readDiscordMapping(guildId)
  return findMissingRoles(roles, await listExistingRoles(engine)).map(warning)
}

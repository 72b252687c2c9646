// Which roles the bot may not change. It looks before it tries, since Discord blocks an address that is refused too often.
import type { DiscordApi } from './api.ts'
import { type Guild, readGuild } from './guild.ts'

export interface Hierarchy {
  /** Asks Discord now. */
  readGuild(): Promise<Guild>
  /** Their ids, as of a few seconds ago. A role that is added to the set stays there until the guild is read again. */
  readBlockedRoles(): Promise<Set<string>>
}

const FRESH_MS = 15_000

export function createHierarchy(api: DiscordApi, guildId: string, now: () => number): Hierarchy {
  let blocked = new Set<string>()
  let readAt = -Infinity
  const hierarchy: Hierarchy = {
    async readGuild() {
      const guild = await readGuild(api, guildId)
      blocked = new Set(guild.roles.filter(({ obstacle }) => obstacle !== null).map(({ id }) => id))
      readAt = now()
      return guild
    },
    async readBlockedRoles() {
      if (Math.abs(now() - readAt) >= FRESH_MS) await hierarchy.readGuild()
      return blocked
    },
  }
  return hierarchy
}

import type { Stamp } from './audit.ts'
import type { DeliveryRecord } from './outbox.ts'
import type { SessionRecord } from './sessions.ts'

export const DISCORD_RECEIVER = 'discord'

/** Where an account stands in the guild. One that is `pending` has yet to accept the guild's rules. */
export type Standing = 'absent' | 'pending' | 'member'

export interface DiscordAccountRecord {
  /** Ours. A delivery names this, so that the outbox holds nothing to erase. */
  id: string
  discordId: string
  /** Both are `null` once it is disconnected. The row then stays only until its roles are taken away. */
  userId: string | null
  name: string | null
  /** When it was connected, or disconnected. */
  since: number
  /** When it last had its turn in the daily look. */
  lookedAt: number
  standing: Standing | null
  /** The ids of the Discord roles that it may have from us, as JSON. They outlast their place in the mapping. */
  givenRoles: string
}

/** One of our roles, and the Discord role that it gives, named as it was when the mapping was saved. */
export interface MappedRole {
  role: string
  id: string
  name: string
}

export interface DiscordMapping {
  roles: MappedRole[]
  changedAt: number
}

export interface DiscordBacklog extends Pick<DeliveryRecord, 'lastError'> {
  connected: number
  waiting: number
}

type Connector = Pick<SessionRecord, 'id' | 'userId' | 'account' | 'isHandedOff'>

export interface DiscordOperations {
  findDiscordAccount(key: 'id' | 'discordId' | 'userId', value: string): Promise<DiscordAccountRecord | undefined>
  /** Ends any other connection of either side. For a hand-off's session, it throws `ACCESS_DENIED` instead. */
  connectDiscord(by: Connector, account: { discordId: string; name: string }, at: number): Promise<void>
  /** `false` if there was no connection. */
  disconnectDiscord(by: Connector, at: number): Promise<boolean>
  noteDiscordAccount(id: string, changes: Pick<DiscordAccountRecord, 'standing' | 'givenRoles'>): Promise<void>
  /** Does nothing if it has been connected again. */
  forgetDiscordAccount(account: Pick<DiscordAccountRecord, 'id' | 'since'>): Promise<void>

  readDiscordMapping(guildId: string): Promise<DiscordMapping>
  saveDiscordMapping(guildId: string, roles: MappedRole[], stamp: Stamp): Promise<void>

  queueDiscordUpdate(userId: string, at: number): Promise<void>
  /** Queues a few of the accounts that were last looked at by `before`, unless that many are waiting already. */
  queueDiscordLooks(before: number, at: number): Promise<void>
  isDiscordUpdateWaiting(id: string): Promise<boolean>
  readDiscordBacklog(): Promise<DiscordBacklog>
}

import type { Stamp } from './audit.ts'
import type { SessionRecord } from './sessions.ts'

/** A member who is `pending` has yet to accept the guild's rules. */
export type MembershipStatus = 'absent' | 'pending' | 'member'

export interface DiscordAccountRecord {
  /** Ours. */
  id: string
  discordId: string
  /** Both are `null` once it is disconnected. The row then stays only until its roles are taken away. */
  userId: string | null
  name: string | null
  /** When it was connected, or disconnected. */
  since: number
  /** Only release 0.3 reads it. */
  lookedAt: number
  standing: MembershipStatus | null
  /** The ids of the Discord roles that it may have from us, as JSON. They outlast their place in the mapping. */
  givenRoles: string
}

/** Why an account is to be updated. The lowest goes first, and from `recheck` on, nothing is known to have changed. */
export const PRIORITY = { ban: 0, asked: 1, change: 2, bulk: 3, recheck: 4, daily: 5 } as const

/** No claim and no pause after a failure lasts longer, so a `notBefore` far beyond this came from a wrong clock. */
export const LONGEST_HOLD_MS = 20_000

/** An account's place in line. A change only marks this one row, so nothing piles up while no bot runs. */
export interface DiscordUpdateRecord {
  accountId: string
  priority: number
  /** When it was marked, or else last updated. */
  waitsSince: number
  /** Goes up with each mark, so that an update can tell whether a change came while it ran. */
  marks: number
  /** Set while a replica is at work on it. */
  claimId: string | null
  /** The end of that claim, or of the pause after a failure. */
  notBefore: number
  failures: number
  lastError: string | null
  /** When a change was sent that got no clear answer, for as long as Discord may yet apply it. */
  unansweredAt: number | null
  /** Of the mapping that it was last updated by. */
  mappingHash: string
  /** The `RoleChange`s that the bot was not allowed to make, as JSON. */
  blockedChanges: string | null
  /** The ids of the roles, among those that we manage, that Discord last said it has, as JSON. */
  confirmedRoles: string
  /** `null` until its first update by this release. */
  confirmedAt: number | null
}

export interface RoleChange {
  id: string
  isHeld: boolean
}

/** One of our roles, and the Discord role that it gives, named as it was when the mapping was saved. */
export interface MappedRole {
  role: string
  id: string
  name: string
}

export interface DiscordMapping {
  roles: MappedRole[]
  hash: string
}

/** What an update that went through has found and done. */
export interface DiscordFindings {
  status: MembershipStatus
  givenRoles: string[]
  confirmedRoles: string[]
  blockedChanges: RoleChange[]
  mappingHash: string
  unansweredAt: number | null
}

export interface DiscordBacklog extends Pick<DiscordUpdateRecord, 'lastError'> {
  connected: number
  waiting: number
}

/** What makes an account due, besides a mark. */
export interface DiscordSchedule {
  now: number
  mappingHash: string
  /** A value of `blockedChanges`, some of which can now be made. */
  unblocked: string | undefined
}

type Connector = Pick<SessionRecord, 'id' | 'userId' | 'account' | 'isHandedOff'>
type Claim = DiscordUpdateRecord

export interface DiscordOperations {
  findDiscordAccount(key: 'id' | 'discordId' | 'userId', value: string): Promise<DiscordAccountRecord | undefined>
  /**
   * Ends any other connection of either side. For a hand-off's session, it throws `ACCESS_DENIED` instead. It is `false`,
   * with nothing changed, if another user has the account and `move` is not set.
   */
  connectDiscord(
    by: Connector,
    account: { discordId: string; name: string; move?: boolean },
    at: number,
  ): Promise<boolean>
  /** `false` if there was no connection. */
  disconnectDiscord(by: Connector, at: number): Promise<boolean>

  readDiscordMapping(guildId: string): Promise<DiscordMapping>
  saveDiscordMapping(guildId: string, roles: MappedRole[], stamp: Stamp): Promise<void>

  findDiscordUpdate(accountId: string): Promise<DiscordUpdateRecord | undefined>
  askForDiscordUpdate(userId: string, at: number): Promise<void>
  /** Marks the accounts that release 0.3 connected, or queued in the outbox. A replica of it may still be running. */
  adoptDiscordUpdates(at: number): Promise<void>
  /** Each value of `blockedChanges`, once. */
  listBlockedDiscordChanges(): Promise<string[]>
  readDiscordBacklog(mapping: DiscordMapping): Promise<DiscordBacklog>

  /** Takes the account whose turn it is, and keeps it from other replicas. `skipsFailed` prefers one that has not failed. */
  claimDiscordUpdate(schedule: DiscordSchedule, skipsFailed: boolean): Promise<Claim | undefined>
  /** Comes before each change that is sent, so that a crash leaves a trace. It renews the claim, or is `false` if that is lost. */
  noteDiscordChange(claim: Claim, givenRoles: string[], at: number): Promise<boolean>
  /** A disconnected account with nothing left to take away is deleted. */
  finishDiscordUpdate(claim: Claim, findings: DiscordFindings, at: number): Promise<void>
  postponeDiscordUpdate(claim: Claim, failure: Pick<Claim, 'lastError' | 'notBefore' | 'unansweredAt'>): Promise<void>
}

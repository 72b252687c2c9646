// Marks accounts for an update. It goes by what is stored, and not by the settings, so that commands and embedded engines
// mark them too.
import { type CompiledQuery, type Expression, sql as raw, type SqlBool } from 'kysely'
import { PRIORITY } from '../../engine/core/store/discord.ts'
import {
  compile,
  compileRaw,
  type Database,
  prepare,
  type Statement,
  type Subscriber,
  type Writer,
} from '../database.ts'

export const ACCOUNTS = 'walletgate_discord_accounts'
export const UPDATES = 'walletgate_discord_updates'
/** Release 0.3 queued its updates in the outbox, under this name. */
export const OLD_RECEIVER = 'discord'

type Parts = Pick<Database, 'sql' | 'among'>

interface MarkSteps {
  /** In `condition`, the accounts are `a`. */
  mark(condition: Expression<SqlBool>, priority: number, at: number): Statement<unknown>
  markUser(values: { userId: string; priority: number; at: number }): Statement<unknown>
  /** Parts a user from their Discord account, whose roles are then taken away. */
  release(writer: Writer, userId: string, at: number): void
}

export function discordSubscriber(database: Parts): Subscriber {
  const { mark, markUser, release } = markSteps(database)
  return {
    accessChanged(writer, userIds, at) {
      if (userIds.length > 1) writer.send(mark(database.among('a.userId', userIds), PRIORITY.bulk, at))
      else if (userIds[0]) writer.send(markUser({ userId: userIds[0], priority: PRIORITY.change, at }))
    },
    userBanned: (writer, userId, at) => writer.send(markUser({ userId, priority: PRIORITY.ban, at })),
    deletingUser: release,
    listStaleRows: (endedBefore) => [
      // Its roles could not be taken away in all that time, as when the bot has been retired.
      { table: ACCOUNTS, where: raw`"userId" is null and since < ${endedBefore}` },
      // A bot that comes back updates every account that it has not seen for a day.
      { table: 'walletgate_outbox', where: raw`receiver = ${OLD_RECEIVER} and "dueAt" < ${endedBefore}` },
    ],
    receivers: [OLD_RECEIVER],
  }
}

export function markSteps({ sql }: Parts): MarkSteps {
  // An account keeps its place in line unless the new reason is more urgent. A mark ends a pause, but not a claim.
  const mark: MarkSteps['mark'] = (condition, priority, at) =>
    compileRaw(
      sql,
      raw`insert into walletgate_discord_updates as old
        ("accountId", priority, "waitsSince", marks, "notBefore", failures, "mappingHash", "confirmedRoles")
      select a.id, case when u."disabledAt" is null then cast(${priority} as integer) else ${raw.lit(PRIORITY.ban)} end,
        cast(${at} as bigint), 1, 0, 0, '', a."givenRoles"
      from walletgate_discord_accounts a left join walletgate_users u on u.id = a."userId" where ${condition}
      on conflict ("accountId") do update set
        marks = old.marks + 1,
        priority = case when excluded.priority < old.priority then excluded.priority else old.priority end,
        "waitsSince" = case when excluded.priority < old.priority then excluded."waitsSince" else old."waitsSince" end,
        "notBefore" = case when old."claimId" is null then 0 else old."notBefore" end`,
    )
  const markUser: MarkSteps['markUser'] = prepare(({ userId, priority, at }) => ({
    compile: () => mark(raw`a."userId" = ${userId}`, priority, at) as CompiledQuery,
  }))

  return {
    mark,
    markUser,
    release(writer, userId, at) {
      writer.send(markUser({ userId, priority: PRIORITY.asked, at }))
      const release = sql.updateTable(ACCOUNTS).set({ userId: null, name: null, since: at })
      writer.send(compile(release.where('userId', '=', userId)))
    },
  }
}

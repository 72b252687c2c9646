// Whose turn it is. A claim keeps an account to one replica, so that no request overtakes another.
import { type Expression, sql as raw, type SqlBool } from 'kysely'
import {
  type DiscordOperations,
  type DiscordSchedule,
  type DiscordUpdateRecord,
  LONGEST_HOLD_MS,
  PRIORITY,
} from '../../engine/core/store/discord.ts'
import { DAY_MS, MINUTE_MS } from '../../util/duration.ts'
import { createId } from '../../util/id.ts'
import { compile, compileRaw, type Database, type Transaction } from '../database.ts'
import { ACCOUNTS, markSteps, UPDATES } from './discord.marks.ts'

type ClaimOperations = Pick<
  DiscordOperations,
  'claimDiscordUpdate' | 'noteDiscordChange' | 'finishDiscordUpdate' | 'postponeDiscordUpdate'
>

const RECHECK_MS = 20_000

export function claimOperations(database: Database): ClaimOperations {
  const { sql, all, write } = database
  const { mark } = markSteps(database)
  const update = sql.updateTable(UPDATES)

  /** Resolves to the row as it now is, unless another replica has taken the claim over. */
  async function change(
    transaction: Transaction,
    { accountId, claimId, waitsSince }: DiscordUpdateRecord,
    values: Partial<DiscordUpdateRecord>,
  ): Promise<DiscordUpdateRecord | undefined> {
    const own = update.set(values).where('accountId', '=', accountId).where('claimId', '=', claimId)
    const [row] = await transaction.all(compile(own.returningAll()))
    // What we sent may have reached Discord after the other replica had read the member.
    if (!row) transaction.send(mark(raw`a.id = ${accountId}`, PRIORITY.change, waitsSince))
    return row
  }

  async function takeNext(schedule: DiscordSchedule, skipsFailed: boolean): Promise<DiscordUpdateRecord | undefined> {
    const next = selectNext(schedule, skipsFailed)
    // Most polls find nothing, and take no write lock.
    const [found] = await all(compileRaw(sql, raw<{ id: string | null }>`select ${next} as id`))
    if (!found?.id) return undefined
    // It counts as marked from here on, so that it is taken up again after a crash.
    const priority = raw<number>`case when priority > ${PRIORITY.bulk} then ${PRIORITY.bulk} else priority end`
    const claim = update.set({ priority, claimId: createId(), notBefore: schedule.now + LONGEST_HOLD_MS })
    return write(async (transaction) => {
      transaction.lock('discord claims')
      return (await transaction.all(compile(claim.where('accountId', '=', next).returningAll())))[0]
    })
  }

  return {
    claimDiscordUpdate: async (schedule, skipsFailed) =>
      (skipsFailed && (await takeNext(schedule, true))) || takeNext(schedule, false),

    noteDiscordChange: (claim, givenRoles, at) =>
      write(async (transaction) => {
        if (!(await change(transaction, claim, { notBefore: at + LONGEST_HOLD_MS, unansweredAt: at }))) return false
        const note = sql.updateTable(ACCOUNTS).set({ givenRoles: JSON.stringify(givenRoles) })
        transaction.send(compile(note.where('id', '=', claim.accountId)))
        return true
      }),

    finishDiscordUpdate: (claim, findings, at) =>
      write(async (transaction) => {
        const { accountId } = claim
        const { status, givenRoles, confirmedRoles, blockedChanges, mappingHash, unansweredAt } = findings
        const row = await change(transaction, claim, {
          claimId: null,
          notBefore: 0,
          failures: 0,
          lastError: null,
          unansweredAt,
          mappingHash,
          blockedChanges: blockedChanges.length > 0 ? JSON.stringify(blockedChanges) : null,
          confirmedRoles: JSON.stringify(confirmedRoles),
          confirmedAt: at,
        })
        if (!row) return
        const note = sql.updateTable(ACCOUNTS).set({ standing: status, givenRoles: JSON.stringify(givenRoles) })
        transaction.send(compile(note.where('id', '=', accountId)))
        if (row.marks !== claim.marks) return
        const priority = unansweredAt === null ? PRIORITY.daily : PRIORITY.recheck
        transaction.send(compile(update.set({ priority, waitsSince: at }).where('accountId', '=', accountId)))
        if (unansweredAt !== null || blockedChanges.length > 0) return
        transaction.send(compile(sql.deleteFrom(ACCOUNTS).where('id', '=', accountId).where('userId', 'is', null)))
      }),

    postponeDiscordUpdate: (claim, failure) =>
      write(async (transaction) => {
        await change(transaction, claim, { ...failure, claimId: null, failures: claim.failures + 1 })
      }),
  }
}

/** The id of the account whose turn it is. Each condition is one range of an index, and the first that finds a row wins. */
function selectNext({ now, mappingHash, unblocked }: DiscordSchedule, skipsFailed: boolean): Expression<string> {
  const future = now + MINUTE_MS
  const isFree = raw`("notBefore" <= ${now} or "notBefore" > ${future + LONGEST_HOLD_MS})`
  const first = (condition: Expression<SqlBool>, order: string): Expression<unknown> =>
    raw`(select "accountId" from walletgate_discord_updates where ${condition} and ${isFree}
      ${skipsFailed ? raw`and failures = 0` : raw``} order by ${raw.raw(order)} limit 1)`
  const inLine = (condition: Expression<SqlBool>): Expression<unknown> => first(condition, 'priority, "waitsSince"')
  const having = (priority: number, waitedMs: number): Expression<unknown>[] => [
    inLine(raw`priority = ${priority} and "waitsSince" <= ${now - waitedMs}`),
    inLine(raw`priority = ${priority} and "waitsSince" > ${future}`),
  ]
  return raw<string>`coalesce(${raw.join([
    inLine(raw`priority < ${PRIORITY.bulk}`),
    ...having(PRIORITY.recheck, RECHECK_MS),
    first(raw`"blockedChanges" = ${unblocked ?? ''}`, '"blockedChanges"'),
    inLine(raw`priority = ${PRIORITY.bulk}`),
    first(raw`"mappingHash" < ${mappingHash}`, '"mappingHash"'),
    first(raw`"mappingHash" > ${mappingHash}`, '"mappingHash"'),
    // Nothing tells us who has joined the guild, or whose roles were changed by hand.
    ...having(PRIORITY.daily, DAY_MS),
  ])})`
}

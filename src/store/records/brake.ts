import { sql as raw } from 'kysely'
import type { BrakeOperations, TallyOutcome } from '../../engine/core/store/brake.ts'
import { MINUTE_MS } from '../../util/duration.ts'
import { compile, compileRaw, type Database, type Statement } from '../database.ts'
import { auditStep } from './audit.ts'

const TALLIES = 'walletgate_role_tallies'

export function brakeOperations(database: Database): BrakeOperations {
  const { sql, all, write, among } = database
  const audit = auditStep(database)
  const counted = raw<number>`count(*)`

  // Selecting from the users passes over one who was deleted.
  const insert = (role: string, userIds: string[], outcome: TallyOutcome, at: number): Statement<unknown> =>
    compileRaw(
      sql,
      raw`insert into walletgate_role_tallies ("userId", role, outcome, at)
        select id, ${role}, ${outcome}, cast(${at} as bigint) from walletgate_users where ${among('id', userIds)}`,
    )

  return {
    tallyReads: (role, { keeping, losing, settled }, { at, staleUpTo, judge }) =>
      write(async (transaction) => {
        const rows = sql.selectFrom(TALLIES).where('role', '=', role)
        const deletion = sql.deleteFrom(TALLIES).where('role', '=', role)
        const heldUpdate = sql.updateTable(TALLIES).where('role', '=', role).where('outcome', '=', 'held')
        transaction.lock(`tally ${role}`)

        const anyHeld = rows.select('userId').where('outcome', '=', 'held').limit(1)
        const isHeld = (await transaction.all(compile(anyHeld))).length > 0
        const isStale = raw<boolean>`(at <= ${staleUpTo} or at > ${at + MINUTE_MS})`
        if (!isHeld) transaction.send(compile(deletion.where(isStale)))

        // Their loss was let through before, and is only now being written.
        const letThrough = rows
          .select('userId')
          .where(among('userId', losing))
          .where('outcome', 'in', ['lost', 'released'])
        const passing = new Set((await transaction.all(compile(letThrough))).map(({ userId }) => userId))
        const doubted = losing.filter((id) => !passing.has(id))
        transaction.send(compile(deletion.where(among('userId', [...keeping, ...doubted, ...settled]))))
        transaction.send(insert(role, keeping, 'kept', at))
        transaction.send(insert(role, doubted, 'held', at))
        // More losses cannot end a hold, and there may be a million rows to count.
        if (isHeld && keeping.length + settled.length === 0) return { verdict: 'hold', heldIds: doubted }

        const counts = await transaction.all(compile(rows.select(['outcome', counted.as('count')]).groupBy('outcome')))
        const countOf = (outcome: TallyOutcome): number => counts.find((row) => row.outcome === outcome)?.count ?? 0
        const tally = { keeping: countOf('kept'), losing: countOf('lost') + countOf('held'), isHeld }
        const verdict = judge(tally)
        if (verdict === 'hold') {
          const detail = `${role}: ${tally.losing} of ${tally.losing + tally.keeping} members would lose it`
          if (!isHeld) audit(transaction, { at, event: 'role_sync_held', detail })
          return { verdict, heldIds: doubted }
        }
        if (verdict === 'close') {
          const isDone = raw<boolean>`(outcome in ('kept', 'lost') or ${among('userId', losing)})`
          transaction.send(compile(deletion.where(isDone)))
        }
        transaction.send(compile(heldUpdate.set({ outcome: verdict === 'close' ? 'released' : 'lost', at })))
        return { verdict, heldIds: [] }
      }),

    async listHeldLosses() {
      const held = sql
        .selectFrom(TALLIES)
        .select(['role', counted.as('losing')])
        .where('outcome', '=', 'held')
      return (await all(compile(held.groupBy('role').orderBy('role')))).map(({ role, losing }) => ({ role, losing }))
    },

    clearTallies: (roles, stamp) =>
      write(async (transaction) => {
        for (const role of roles.toSorted()) transaction.lock(`tally ${role}`)
        transaction.send(compile(sql.deleteFrom(TALLIES).where(among('role', roles))))
        if (stamp) audit(transaction, { ...stamp, event: 'role_sync_confirmed', detail: roles.join(' ') })
      }),
  }
}

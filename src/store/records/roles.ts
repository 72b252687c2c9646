import { sql as raw } from 'kysely'
import type { RoleOperations, RolesChange } from '../../engine/core/store/roles.ts'
import type { UserRecord } from '../../engine/core/store/users.ts'
import { compile, compileRaw, type Database, prepare, unlessConflict, type Writer } from '../database.ts'
import { auditStep } from './audit.ts'
import { endLogins } from './logins.ts'
import { userSteps } from './users.ts'

export interface RoleSteps {
  /** Fails with `Conflict` unless the record is still as `user` has it. Lock the user first. */
  writeRoles(writer: Writer, user: UserRecord, change: RolesChange | undefined): UserRecord
  /** Tells the outside of a change, by rule or by grant, that is already written. `lost` may still be had the other way. */
  followRoles(writer: Writer, userId: string, lost: string[], change: Omit<RolesChange, 'record'>): void
}

export function roleOperations(database: Database): RoleOperations {
  const { sql, all, writeShared } = database
  const { readUser } = userSteps(database)
  const { writeRoles } = roleSteps(database)

  return {
    async reviseRoles(known, revise) {
      for (let user = known; ; ) {
        const change = revise(user)
        if (!change) return user
        const revised = await writeShared((writer) => {
          writer.lockUser(user.id)
          return writeRoles(writer, user, change)
        }).catch(unlessConflict)
        if (revised) return revised
        const current = await readUser(database, user.id)
        if (!current) return known
        user = current
      }
    },

    async countMembers() {
      const counts = raw<{ role: string; count: number }>`
        select role, count(*) as count from walletgate_held_roles group by role
        union all select role, count(*) from walletgate_granted_roles g where not exists
          (select 1 from walletgate_held_roles h where h.role = g.role and h."userId" = g."userId") group by role`
      const members = new Map<string, number>()
      for (const { role, count } of await all(compileRaw(sql, counts)))
        members.set(role, (members.get(role) ?? 0) + count)
      return members
    },

    hasHeldRoles: async () =>
      (await all(compile(sql.selectFrom('walletgate_held_roles').select('role').limit(1)))).length > 0,

    async listReliedLogins({ first, after = '' }, clientId) {
      const apps = sql.selectFrom('walletgate_clients').select('id').where('backchannelLogoutUri', 'is not', null)
      if ((await all(compile(apps.limit(1)))).length === 0) return []
      const logins = sql
        .selectFrom('walletgate_logins as l')
        .innerJoin('walletgate_clients as c', 'c.id', 'l.clientId')
        .innerJoin('walletgate_sessions as s', 's.id', 'l.sessionId')
        .leftJoin('walletgate_proofs as p', 'p.id', 's.proofId')
        .select(['l.id', 'l.userId', 'l.sessionId', 'c.role', 'p.checkedAt as proofCheckedAt'])
        .where('c.backchannelLogoutUri', 'is not', null)
        .$if(clientId !== undefined, (query) => query.where('c.id', '=', String(clientId)))
      return all(compile(logins.where('l.id', '>', after).orderBy('l.id').limit(first)))
    },
  }
}

export function roleSteps(database: Database): RoleSteps {
  const { sql } = database
  const audit = auditStep(database)
  // Selecting from the users makes one who was deleted a conflict too.
  const replaceRecord = prepare(
    (row: Record<'id' | 'holdings' | 'heldRoles' | 'oldHoldings' | 'oldRoles', string> & { at: number | null }) => ({
      compile: () =>
        raw`insert into walletgate_holdings ("userId", holdings, "heldRoles", "rolesCheckedAt")
        select id, ${row.holdings}, ${row.heldRoles}, cast(${row.at} as bigint) from walletgate_users where id = ${row.id}
        on conflict ("userId") do update
        set holdings = excluded.holdings, "heldRoles" = excluded."heldRoles", "rolesCheckedAt" = excluded."rolesCheckedAt"
        where walletgate_holdings.holdings = ${row.oldHoldings} and walletgate_holdings."heldRoles" = ${row.oldRoles}`.compile(
          sql,
        ),
    }),
  )
  const insertRole = prepare(({ userId, role }: { userId: string; role: string }) =>
    sql.insertInto('walletgate_held_roles').values({ userId, role }),
  )
  const deleteRole = prepare(({ userId, role }: { userId: string; role: string }) =>
    sql.deleteFrom('walletgate_held_roles').where('userId', '=', userId).where('role', '=', role),
  )

  const steps: RoleSteps = {
    writeRoles(writer, user, change) {
      if (!change) return user
      const { record, at } = change
      const { id: userId, heldRoles: before, accounts } = user
      writer.require(
        replaceRecord({
          id: userId,
          holdings: String(record.holdings),
          heldRoles: record.heldRoles.join(),
          at: record.rolesCheckedAt,
          oldHoldings: user.holdings ?? '',
          oldRoles: before.join(),
        }),
      )
      const gained = record.heldRoles.filter((role) => !before.includes(role))
      const lost = before.filter((role) => !record.heldRoles.includes(role))
      const subject = { at, userId, account: accounts[0]?.account ?? null }
      for (const role of gained) {
        writer.send(insertRole({ userId, role }))
        audit(writer, { ...subject, event: 'role_gained', detail: role })
      }
      for (const role of lost) {
        writer.send(deleteRole({ userId, role }))
        audit(writer, { ...subject, event: 'role_lost', detail: role })
      }
      if (gained.length + lost.length > 0) steps.followRoles(writer, userId, lost, change)
      return { ...user, ...record }
    },

    followRoles(writer, userId, lost, { requiredRole, at }) {
      database.subscribers.accessChanged(writer, [userId], at)
      for (const role of lost) {
        const [held, granted] = ['walletgate_held_roles', 'walletgate_granted_roles'].map(
          (table) =>
            raw`exists (select 1 from ${raw.table(table)} r where r."userId" = ${userId} and r.role = ${role})`,
        )
        const sessions = sql.selectFrom('walletgate_sessions').select('id').where('userId', '=', userId)
        const apps = sql.selectFrom('walletgate_clients').select('id').where('role', '=', role)
        const needsIt = role === requiredRole ? raw`true` : raw`"clientId" in ${apps}`
        endLogins(sql, writer, raw`"sessionId" in ${sessions} and ${needsIt} and not ${held} and not ${granted}`, at)
      }
    },
  }
  return steps
}

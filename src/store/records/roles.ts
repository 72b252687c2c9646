import { sql as raw } from 'kysely'
import type { AccessChange, RoleOperations, RolesChange } from '../../engine/core/store/roles.ts'
import type { UserRecord } from '../../engine/core/store/users.ts'
import { compile, compileRaw, type Database, prepare, unlessConflict, type Writer } from '../database.ts'
import { auditStep } from './audit.ts'
import { endLoginsWithoutAccess } from './logins.ts'
import { userSteps } from './users.ts'

export interface RoleSteps {
  /** Fails with `Conflict` unless the user's record and grants, and the policy, are as they were read. Lock the user first. */
  writeRoles(writer: Writer, user: UserRecord, change: RolesChange): UserRecord
  /** Tells apps and other services of a change, by rule or by grant, within its transaction. */
  announceAccess(writer: Writer, userId: string, change: AccessChange, at: number): void
  readPolicyVersion(): Promise<number>
}

interface Replacement {
  id: string
  holdings: string | null
  heldRoles: string
  checkedAt: number | null
  oldHoldings: string
  oldRoles: string
  grantedRoles: string
  policyVersion: number
}

const POLICY_VERSION = raw<number>`coalesce((select version from walletgate_policy), 0)`

export function roleOperations(database: Database): RoleOperations {
  const { sql, all, writeShared } = database
  const { readUser } = userSteps(database)
  const { writeRoles, readPolicyVersion } = roleSteps(database)

  const operations: RoleOperations = {
    async reviseRoles(user, revise) {
      const change = revise(user)
      if (!change) return user
      const revised = await writeShared((writer) => {
        writer.lockUser(user.id)
        return writeRoles(writer, user, change)
      }).catch(unlessConflict)
      if (revised) return revised
      const [current, policyVersion] = await Promise.all([readUser(database, user.id), readPolicyVersion()])
      return current && policyVersion === change.policyVersion ? operations.reviseRoles(current, revise) : undefined
    },

    async countMembers() {
      // Taking the banned off afterwards spares a look at every member's user.
      const banned = raw`"userId" in (select id from walletgate_users where "disabledAt" is not null)`
      const onlyGranted = raw`walletgate_granted_roles g where not exists
        (select 1 from walletgate_held_roles h where h.role = g.role and h."userId" = g."userId")`
      const counts = raw<{ role: string; count: number }>`
        select role, count(*) as count from walletgate_held_roles group by role
        union all select role, count(*) from ${onlyGranted} group by role
        union all select role, -count(*) from walletgate_held_roles where ${banned} group by role
        union all select role, -count(*) from ${onlyGranted} and ${banned} group by role`
      const members = new Map<string, number>()
      for (const { role, count } of await all(compileRaw(sql, counts)))
        members.set(role, (members.get(role) ?? 0) + count)
      return members
    },

    hasHeldRoles: async () =>
      (await all(compile(sql.selectFrom('walletgate_held_roles').select('role').limit(1)))).length > 0,
  }
  return operations
}

export function roleSteps(database: Database): RoleSteps {
  const { sql, all, subscribers } = database
  const audit = auditStep(database)
  // Selecting from the users makes one who was deleted a conflict too.
  const replaceRecord = prepare((row: Replacement) => ({
    compile: () =>
      raw`insert into walletgate_holdings ("userId", holdings, "heldRoles", "rolesCheckedAt")
        select id, ${row.holdings}, ${row.heldRoles}, cast(${row.checkedAt} as bigint) from walletgate_users u
        where id = ${row.id} and ${POLICY_VERSION} = ${row.policyVersion} and ${row.grantedRoles} =
          coalesce((select string_agg(role, ',' order by role) from walletgate_granted_roles where "userId" = u.id), '')
        on conflict ("userId") do update
        set holdings = excluded.holdings, "heldRoles" = excluded."heldRoles", "rolesCheckedAt" = excluded."rolesCheckedAt"
        where walletgate_holdings.holdings = ${row.oldHoldings} and walletgate_holdings."heldRoles" = ${row.oldRoles}`.compile(
        sql,
      ),
  }))
  const insertRole = prepare(({ userId, role }: { userId: string; role: string }) =>
    sql.insertInto('walletgate_held_roles').values({ userId, role }),
  )
  const deleteRole = prepare(({ userId, role }: { userId: string; role: string }) =>
    sql.deleteFrom('walletgate_held_roles').where('userId', '=', userId).where('role', '=', role),
  )

  function announceAccess(writer: Writer, userId: string, change: AccessChange, at: number): void {
    endLoginsWithoutAccess(database, writer, userId, change, at)
    subscribers.accessChanged(writer, [userId], at)
  }

  return {
    announceAccess,

    writeRoles(writer, user, { record, access, policyVersion, at }) {
      const { id: userId, heldRoles: before, accounts } = user
      writer.require(
        replaceRecord({
          id: userId,
          holdings: record.holdings,
          heldRoles: record.heldRoles.join(),
          checkedAt: record.rolesCheckedAt,
          oldHoldings: user.holdings ?? '',
          oldRoles: before.join(),
          grantedRoles: user.grantedRoles.join(),
          policyVersion,
        }),
      )
      const subject = { at, userId, account: accounts[0]?.account ?? null }
      for (const role of record.heldRoles.filter((role) => !before.includes(role))) {
        writer.send(insertRole({ userId, role }))
        audit(writer, { ...subject, event: 'role_gained', detail: role })
      }
      for (const role of before.filter((role) => !record.heldRoles.includes(role))) {
        writer.send(deleteRole({ userId, role }))
        audit(writer, { ...subject, event: 'role_lost', detail: role })
      }
      if (access) announceAccess(writer, userId, access, at)
      return { ...user, ...record }
    },

    readPolicyVersion: async () =>
      (await all(compile(sql.selectNoFrom(POLICY_VERSION.as('version')))))[0]?.version ?? 0,
  }
}

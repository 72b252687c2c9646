import { sql as raw } from 'kysely'
import type { PolicyOperations, PolicyRecord } from '../../engine/core/store/policy.ts'
import { compile, type Database, prepare } from '../database.ts'

type Row = PolicyRecord & { rulesVersion: number; json: string | null; talliedRoles: string | null }

export function policyOperations({ sql, all, write }: Database): PolicyOperations {
  // From each role to the next in the index, where `distinct` would read every row of a tally.
  const select = prepare(({ knownVersion }: { knownVersion: number | undefined }) => ({
    compile: () =>
      raw<Row>`with recursive tallied(role) as (
        select min(role) from walletgate_role_tallies
        union all
        select (select min(role) from walletgate_role_tallies where role > tallied.role) from tallied where role is not null
      )
      select p.version, p.source, p.hash, p."leaseEndsAt", r.version as "rulesVersion", r.json,
        (select string_agg(role, ',') from tallied) as "talliedRoles"
      from (select 1) one
      left join walletgate_policy p on true
      left join walletgate_rules r on r.version <> ${knownVersion}`.compile(sql),
  }))

  return {
    async findPolicy(knownVersion) {
      const [row] = await all(select({ knownVersion }))
      const { version, source, hash, leaseEndsAt, rulesVersion, json, talliedRoles } = row as Row
      return {
        inForce: hash ? { version, source, hash, leaseEndsAt } : undefined,
        storedRules: json ? { version: rulesVersion, json } : undefined,
        talliedRoles: talliedRoles?.split(',') ?? [],
      }
    },

    replacePolicy(before, after) {
      const replace = sql
        .insertInto('walletgate_policy')
        .values({ id: 1, ...after })
        .onConflict((conflict) =>
          conflict
            .column('id')
            .doUpdateSet(after)
            .where('walletgate_policy.version', '=', before?.version ?? 0)
            .where('walletgate_policy.leaseEndsAt', '=', before?.leaseEndsAt ?? 0),
        )
      return write(async (transaction) => (await transaction.run(compile(replace))) > 0)
    },
  }
}

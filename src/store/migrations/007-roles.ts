// One record of holdings and roles for each user, in place of a copy on each session.
import { type Compilable, sql as raw } from 'kysely'
import type { Driver, Sql } from '../database.ts'
import { clustered, idType, key, required, userId } from './columns.ts'

// Each gives the newest answer to each question among a user's sessions, if it was about the accounts that they now have.
const OWN_ACCOUNTS = `select string_agg(a.account, ',' order by a.position) from walletgate_accounts a where a."userId" = s."userId"`
const NEWEST_ANSWERS = {
  sqlite: `select "userId", json_object('accounts', accounts, 'answers', json_group_object(key, json(value))), ''
    from (select s."userId", s.holdings ->> 'accounts' as accounts, e.key, e.value, max(e.value ->> 1)
      from walletgate_sessions s, json_each(s.holdings, '$.answers') e
      where s.holdings ->> 'accounts' = (${OWN_ACCOUNTS}) group by s."userId", e.key)
    group by "userId"`,
  postgres: `select "userId", json_build_object('accounts', accounts, 'answers', json_object_agg(key, value))::text, ''
    from (select distinct on (s."userId", e.key) s."userId", s.holdings::json ->> 'accounts' as accounts, e.key, e.value
      from walletgate_sessions s, json_each(s.holdings::json -> 'answers') e
      where s.holdings::json ->> 'accounts' = (${OWN_ACCOUNTS}) order by s."userId", e.key, (e.value ->> 1)::numeric desc) newest
    group by "userId", accounts`,
}

export function roles(sql: Sql, driver: Driver['name']): Compilable[] {
  const { schema } = sql
  const id = idType(driver)
  const plain = (text: string): Compilable => ({ compile: () => raw.raw(text).compile(sql) })
  return [
    // A table of its own, since a new column would break the prepared reads of a replica that is not yet upgraded.
    schema
      .createTable('walletgate_holdings')
      .addColumn('userId', id, (column) => userId(column.primaryKey()))
      .addColumn('holdings', 'text', required)
      .addColumn('heldRoles', 'text', required)
      .addColumn('rolesCheckedAt', 'bigint')
      .modifyEnd(clustered(driver)),
    plain(`insert into walletgate_holdings ("userId", holdings, "heldRoles") ${NEWEST_ANSWERS[driver]}`),
    // The column stays for those replicas too.
    plain('update walletgate_sessions set holdings = null where holdings is not null'),

    // The same roles again, to find and count a role's members.
    schema
      .createTable('walletgate_held_roles')
      .addColumn('userId', id, userId)
      .addColumn('role', id, required)
      .addPrimaryKeyConstraint('walletgate_held_roles_pkey', ['userId', 'role'])
      .modifyEnd(clustered(driver)),
    schema.createIndex('walletgate_held_roles_role').on('walletgate_held_roles').columns(['role', 'userId']),

    schema.createTable('walletgate_passes').addColumn('id', 'integer', key).addColumn('state', 'text', required),
  ]
}

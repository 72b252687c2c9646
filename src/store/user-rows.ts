// Users as the tables hold them: a row for each account, with the granted roles in one column.
import { type AliasedRawBuilder, sql as raw } from 'kysely'
import type { AccountRecord, UserRecord } from '../engine/core/store/users.ts'
import type { Tables } from './tables.ts'

export type UserRow = Tables['walletgate_users'] & AccountRecord & { grantedRoles: string | null }

/** For a query in which the users are `u`. */
export const GRANTED_ROLES: AliasedRawBuilder<string | null, 'grantedRoles'> = raw<
  string | null
>`(select string_agg(g.role, ',') from walletgate_granted_roles g where g."userId" = u.id)`.as('grantedRoles')

export function splitRoles(joined: string | null): string[] {
  return joined === null ? [] : joined.split(',').sort()
}

/** The rows must be sorted by user, and then by the account's position. */
export function foldUsers(rows: UserRow[]): UserRecord[] {
  const users: UserRecord[] = []
  for (const { account, address, ...columns } of rows) {
    const last = users.at(-1)
    if (last?.id === columns.id) last.accounts.push({ account, address })
    else users.push({ ...columns, accounts: [{ account, address }], grantedRoles: splitRoles(columns.grantedRoles) })
  }
  return users
}

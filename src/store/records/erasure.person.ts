// Whom an erasure is about. Of a user who was deleted earlier, only the audit trail still knows the wallets.
import { type Expression, sql as raw, type SqlBool } from 'kysely'
import type { UserKey } from '../../engine/core/store/users.ts'
import { compile, type Database } from '../database.ts'
import { STEP } from '../in-steps.ts'
import { userSteps } from './users.ts'

export interface Person {
  /** Their present user, if any, and then each deleted one that had one of their accounts to the end. */
  userIds: string[]
  /** The accounts of those users, but for any that another user has now. */
  accounts: string[]
  /** Other users, who once had one of the accounts. */
  formerOwnerIds: string[]
  /** The audit rows by which all this is found again, if the erasure is cut off. */
  leadingRowIds: number[]
}

export async function findPerson(database: Database, key: UserKey): Promise<Person> {
  const { sql, all, among } = database
  const { readUser, readOwner } = userSteps(database)
  const trail = sql.selectFrom('walletgate_audit')
  const user = 'id' in key ? await readUser(database, key.id) : (await readOwner(database, key.account)).user
  const userIds = new Set(user ? [user.id] : [])
  const accounts = new Set((user?.accounts ?? ('account' in key ? [key] : [])).map(({ account }) => account))
  const formerOwnerIds = new Set<string>()
  const leadingRowIds: number[] = []

  /** The accounts that a user's trail shows them to have kept, each with its last row. */
  function listKept(userId: string): Promise<{ account: string; rowId: number }[]> {
    const kept = trail
      .select([raw<string>`account`.as('account'), raw<number>`max(id)`.as('rowId')])
      .where('userId', '=', userId)
      .where('account', 'is not', null)
      .groupBy('account')
      .having(raw<boolean>`max(id) > max(case when event = 'account_unlinked' then id else 0 end)`)
    return Promise.resolve(all(compile(kept)))
  }

  async function addDeletedUser(userId: string): Promise<void> {
    userIds.add(userId)
    for (const { account, rowId } of await listKept(userId)) {
      leadingRowIds.push(rowId)
      if (!(await readOwner(database, account)).user) accounts.add(account)
    }
  }

  // Only a user who lost an account can once have had it. Looking at those alone spares a scan of the whole trail.
  const losses = trail.select('userId').distinct().where('event', 'in', ['account_unlinked', 'user_deleted'])
  const losers = (await all(compile(losses))).flatMap(({ userId }) => userId ?? [])

  async function* listFormerOwners(account: string): AsyncIterable<string> {
    const theirs = trail
      .select('userId')
      .distinct()
      .where(raw<boolean>`(account = ${account} or (event = 'account_linked' and ${namesAddress('message', account)}))`)
    for (let start = 0; start < losers.length; start += STEP) {
      const rows = await all(compile(theirs.where(among('userId', losers.slice(start, start + STEP)))))
      yield* rows.flatMap(({ userId }) => userId ?? [])
    }
  }

  if (!user && 'id' in key) await addDeletedUser(key.id)
  // The loop also reaches the accounts that are added while it runs.
  for (const account of accounts) {
    for await (const userId of listFormerOwners(account)) {
      if (userIds.has(userId)) continue
      const hadItToTheEnd =
        !(await readUser(database, userId)) && (await listKept(userId)).some((kept) => kept.account === account)
      if (hadItToTheEnd) await addDeletedUser(userId)
      else formerOwnerIds.add(userId)
    }
  }
  return {
    userIds: [...userIds],
    accounts: [...accounts],
    formerOwnerIds: [...formerOwnerIds].filter((id) => !userIds.has(id)),
    leadingRowIds,
  }
}

/** The condition that a text holds an account's address, however it is written. */
export function namesAddress(column: string, account: string): Expression<SqlBool> {
  return raw`lower(${raw.ref(column)}) like ${`%${account.split(':').at(-1)?.toLowerCase()}%`}`
}

import { setTimeout } from 'node:timers/promises'
import { sql as raw } from 'kysely'
import type { ListingOperations } from '../../engine/core/store/listings.ts'
import type { UserRecord } from '../../engine/core/store/users.ts'
import { keyAccount } from '../../message/account.ts'
import { compile, compileRaw, type Database } from '../database.ts'
import { PAUSE_MS } from '../in-steps.ts'
import { IS_NO_ETHEREUM_KEY, walkUsers } from './search.ts'
import { foldUsers, USER_COLUMNS } from './users.ts'

const IDS_AT_ONCE = 5000

export function listingOperations(database: Database): ListingOperations {
  const { sql, all, among, lowered } = database
  const users = sql.selectFrom('walletgate_users').selectAll('walletgate_users')

  async function withAccounts(page: typeof users, order: 'asc' | 'desc' = 'asc'): Promise<UserRecord[]> {
    const joined = sql
      .selectFrom(page.as('u'))
      .innerJoin('walletgate_accounts as a', 'a.userId', 'u.id')
      .leftJoin('walletgate_holdings as h', 'h.userId', 'u.id')
      .select(USER_COLUMNS)
      .orderBy('u.id', order)
      .orderBy('a.position')
    return foldUsers(await all(compile(joined)))
  }

  async function findIdIn(ids: string, test: (id: string) => boolean): Promise<string | undefined> {
    for (let after: string | undefined = ''; after !== undefined; await setTimeout(PAUSE_MS)) {
      const page = raw<{
        id: string
      }>`select id from (${raw.raw(ids)}) s where id > ${after} order by id limit ${IDS_AT_ONCE}`
      const rows: { id: string }[] = await all(compileRaw(sql, page))
      const found = rows.find(({ id }) => test(id))
      if (found) return found.id
      after = rows[IDS_AT_ONCE - 1]?.id
    }
    return undefined
  }

  return {
    async findAccountsAt(addresses) {
      const owned = sql.selectFrom('walletgate_accounts').select(['account', 'address', 'userId'])
      const others = owned.select(raw`${lowered(raw.ref('address'))}`.as('key')).where(IS_NO_ETHEREUM_KEY)
      const keys = addresses.map((address) => address.toLowerCase())
      const contracts = sql
        .selectFrom(others.as('o'))
        .select(['account', 'address', 'userId'])
        .where(among('key', keys))
      return all(compile(owned.where(among('account', addresses.map(keyAccount))).unionAll(contracts)))
    },

    async listGrantedRoles() {
      // From each role to the next in the index, where `distinct` would read every grant.
      const roles = raw<{ role: string }>`with recursive found(role) as (
        select min(role) from walletgate_granted_roles
        union all
        select (select min(role) from walletgate_granted_roles where role > found.role) from found where role is not null
      ) select role from found where role is not null`
      return (await all(compileRaw(sql, roles))).map(({ role }) => role)
    },

    findUsers: (ids) => withAccounts(users.where(among('id', ids))),

    findUserId: async (test) =>
      (await findIdIn('select "userId" as id from walletgate_consents', test)) ??
      findIdIn('select id from walletgate_users', test),

    async listUsers({ first, after, isNewestFirst, ...filter }) {
      const order = isNewestFirst ? 'desc' : 'asc'
      const found: UserRecord[] = []
      for await (const matches of walkUsers(database, filter, { first, after, isNewestFirst })) {
        const page = users.where(matches).orderBy('id', order)
        if (found.push(...(await withAccounts(page.limit(first - found.length), order))) === first) break
      }
      return found
    },

    async countUsers(filter = {}) {
      const everyone = sql.selectFrom('walletgate_users').select((row) => row.fn.countAll<number>().as('count'))
      const countOf = async (query: typeof everyone): Promise<number> => (await all(compile(query)))[0]?.count ?? 0
      if (Object.values(filter).every((part) => part === undefined)) return countOf(everyone)
      let count = 0
      for await (const matches of walkUsers(database, filter, { first: Infinity }))
        count += await countOf(everyone.where(matches))
      return count
    },
  }
}

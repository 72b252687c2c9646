import { type Expression, sql as raw, type SqlBool } from 'kysely'
import type { ListingOperations, UserFilter } from '../../engine/core/store/listings.ts'
import type { UserRecord } from '../../engine/core/store/users.ts'
import { keyAccount } from '../../message/account.ts'
import { compile, compileRaw, type Database } from '../database.ts'
import { foldUsers, USER_COLUMNS } from './users.ts'

const ROLE_TABLES = ['walletgate_held_roles', 'walletgate_granted_roles'] as const
type RoleTable = (typeof ROLE_TABLES)[number]

// Up to this many matches are gathered from the indexes. With more, a walk through the users soon fills a page.
const MAX_GATHERED = 10_000

// Spelt as in the index on addresses, which holds only these accounts.
const IS_NO_ETHEREUM_KEY = raw<boolean>`substr(account, 1, 9) <> 'eip155:0:'`

export function listingOperations({ sql, all, among, lowered }: Database): ListingOperations {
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

  function startsWith(column: string, prefix: string): Expression<SqlBool> {
    const [text, from, to] = [raw.ref(column), raw.val(prefix), raw.val(`${prefix}\u{10ffff}`)].map(lowered)
    return raw`(${raw.ref(column)} is not null and ${text} >= ${from} and ${text} < ${to})`
  }

  async function matching(prefix: string): Promise<Expression<SqlBool>> {
    // A database may know the cases of ASCII letters only, so the usual ways to write a name are each tried.
    const lower = prefix.toLowerCase()
    const spellings = [prefix, lower, lower.replace(/(?<=^|\s)./gu, (first) => first.toUpperCase())]
    const byName = [...spellings.map((each) => startsWith('name', each)), startsWith('ensName', lower)]
    const byAddress = sql.selectFrom('walletgate_accounts').select('userId as id').where(startsWith('address', prefix))
    const named = sql.selectFrom('walletgate_users').select('id').limit(MAX_GATHERED)
    const searches = [
      ...indexesOn(prefix).map((index) => compile(byAddress.where(index).limit(MAX_GATHERED))),
      ...byName.map((match) => compile(named.where(match))),
    ]
    const found = await Promise.all(searches.map(all))
    if (found.every((rows) => rows.length < MAX_GATHERED))
      return among(
        'id',
        found.flat().map(({ id }) => id),
      )
    // The offset keeps PostgreSQL from first gathering every match, which it takes to be few.
    const own = byAddress.where(raw<boolean>`"userId" = walletgate_users.id`).limit(1).offset(0)
    const hasAddress = raw`exists ${own}`
    return raw`(${raw.join([...byName, hasAddress], raw` or `)})`
  }

  /** One page. With a table of roles, it is of those who have that role there. */
  async function list(filter: UserFilter, table?: RoleTable, role?: string): Promise<UserRecord[]> {
    const { first, after, prefix, isNewestFirst } = filter
    const order = isNewestFirst ? 'desc' : 'asc'
    // Sorting by the role's own copy of the id lets its index give the order.
    const id = raw.ref(table ? 'r.userId' : 'id')
    let page = users.orderBy(id, order).limit(first)
    if (table)
      page = page
        .innerJoin(`${table as 'walletgate_held_roles'} as r`, 'r.userId', 'id')
        .where('r.role', '=', String(role)) as typeof users
    if (filter.grantedRole !== undefined && filter.hasRole !== undefined)
      page = page.where(
        raw<boolean>`exists (select 1 from walletgate_granted_roles g where g."userId" = id and g.role = ${filter.grantedRole})`,
      )
    if (after !== undefined) page = page.where(id, isNewestFirst ? '<' : '>', after)
    if (prefix) page = page.where(await matching(prefix))
    return withAccounts(page, order)
  }

  return {
    async findAccountsAt(addresses) {
      const owned = sql.selectFrom('walletgate_accounts').select(['account', 'address', 'userId'])
      const others = owned.select(raw`${lowered(raw.ref('address'))}`.as('key')).where(IS_NO_ETHEREUM_KEY)
      const contracts = sql
        .selectFrom(others.as('o'))
        .select(['account', 'address', 'userId'])
        .where(
          among(
            'key',
            addresses.map((address) => address.toLowerCase()),
          ),
        )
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

    async listUsers(filter) {
      const { hasRole, grantedRole, first, isNewestFirst } = filter
      if (hasRole === undefined)
        return list(filter, grantedRole === undefined ? undefined : 'walletgate_granted_roles', grantedRole)
      // A page by each index, since a union of the two would be gathered whole.
      const pages = await Promise.all(ROLE_TABLES.map((table) => list(filter, table, hasRole)))
      const either = [...new Map(pages.flat().map((user) => [user.id, user])).values()]
      return either.sort((a, b) => (a.id < b.id === Boolean(isNewestFirst) ? 1 : -1)).slice(0, first)
    },

    async countUsers() {
      const count = sql.selectFrom('walletgate_users').select((row) => row.fn.countAll<number>().as('count'))
      return (await all(compile(count)))[0]?.count ?? 0
    },
  }
}

/** The two ways to an address by an index: that of all other accounts, and each spelling of how a key's may start. */
function indexesOn(prefix: string): Expression<SqlBool>[] {
  const [, digits] = /^0x([\da-f]{0,5})/.exec(prefix.toLowerCase()) ?? []
  if (digits === undefined) return [IS_NO_ETHEREUM_KEY]
  const spellings = [...digits].reduce(
    (starts, digit) =>
      starts.flatMap((start) => [...new Set([digit, digit.toUpperCase()])].map((each) => start + each)),
    ['eip155:0:0x'],
  )
  return [
    IS_NO_ETHEREUM_KEY,
    raw`(${raw.join(
      spellings.map((start) => raw`(account >= ${start} and account < ${`${start}~`})`),
      raw` or `,
    )})`,
  ]
}

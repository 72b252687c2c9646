// An index on words, or on the ends of addresses, would be one more write for every sign-up or change of name. So a search
// that no index serves walks through the users a stretch at a time, and sign-ins get in between.
import { setTimeout } from 'node:timers/promises'
import { type Expression, type RawBuilder, sql as raw, type SqlBool } from 'kysely'
import type { AddressPart, TextMatch, UserFilter, Walk } from '../../engine/core/store/search.ts'
import { compile, compileRaw, type Database } from '../database.ts'
import { PAUSE_MS } from '../in-steps.ts'
import { toPlain } from '../word-pattern.ts'

type Condition = Expression<SqlBool>
/** That a column of users' ids lies in the stretch. */
type Stretch = (column: string) => Condition
/** A query of ids, which an index has in order. */
type Ids = RawBuilder<{ id: string }>

/** Spelt as in the index on addresses, which holds only these accounts. */
export const IS_NO_ETHEREUM_KEY = raw<boolean>`substr(account, 1, 9) <> 'eip155:0:'`

/** Likewise for the index on names, which holds only those that could start as an address does. */
const IS_ADDRESS_LIKE = raw<boolean>`(substr(name, 1, 1) = '0' or length(name) >= 32)`
const BANNED: Ids = raw`select "userId" as id from (select id as "userId", "disabledAt" from walletgate_users) b
  where b."disabledAt" is not null`

const MAX_STRETCH = 20_000
// Up to this many matches are gathered from the indexes. With more, a walk soon fills a page.
const MAX_GATHERED = 10_000

const allOf = (conditions: Condition[]): Condition => raw`(${raw.join([raw`true`, ...conditions], raw` and `)})`
const anyOf = (conditions: Condition[]): Condition => raw`(${raw.join([raw`false`, ...conditions], raw` or `)})`

/** Gives, for one stretch of `walletgate_users` after another, the condition that picks its matches. */
export async function* walkUsers(database: Database, filter: UserFilter, walk: Walk): AsyncIterable<Condition> {
  const { id, text, grantedRole, hasRole, isDisabled } = filter
  const roles = [
    grantedRole === undefined ? [] : [membersOf('granted', grantedRole)],
    hasRole === undefined ? [] : [membersOf('held', hasRole), membersOf('granted', hasRole)],
    isDisabled ? [BANNED] : [],
  ].filter((sources) => sources.length > 0)
  const ids = id === undefined ? await gather(database, text?.prefix) : [id]
  // A role's members, or the banned, are walked by their own index, which passes over everyone else.
  const stretches = ids ? [only(database, ids, walk)] : stretchesOf(database, roles.shift(), walk)
  const matchesText = text && (await prepareText(database, text))
  const others = [
    ...roles.map((sources) => anyOf(sources.map((each) => raw`exists (${each} and "userId" = walletgate_users.id)`))),
    ...(isDisabled === false ? [raw<boolean>`"disabledAt" is null`] : []),
  ]
  for await (const stretch of stretches)
    yield allOf([stretch('id'), ...others, ...(matchesText ? [matchesText(stretch)] : [])])
}

function membersOf(kind: 'held' | 'granted', role: string): Ids {
  return raw`select "userId" as id from ${raw.table(`walletgate_${kind}_roles`)} where role = ${role}`
}

function between(column: string, { after, isNewestFirst }: Walk, last?: string): Condition {
  const [isPast, isUpTo] = (isNewestFirst ? ['<', '>='] : ['>', '<=']).map((sign) => raw.raw(sign))
  return allOf([
    ...(after === undefined ? [] : [raw<boolean>`${raw.ref(column)} ${isPast} ${after}`]),
    ...(last === undefined ? [] : [raw<boolean>`${raw.ref(column)} ${isUpTo} ${last}`]),
  ])
}

function only({ among }: Database, ids: string[], walk: Walk): Stretch {
  return (column) => allOf([among(column, ids), between(column, walk)])
}

/** They grow, so that a common match costs little. `members` are a role's, and without them it is everyone. */
async function* stretchesOf({ sql, all }: Database, members: Ids[] | undefined, walk: Walk): AsyncIterable<Stretch> {
  const order = raw.raw(walk.isNewestFirst ? 'desc' : 'asc')
  for (let [size, after] = [Math.min(walk.first, MAX_STRETCH), walk.after]; ; size = Math.min(size * 8, MAX_STRETCH)) {
    const from = { ...walk, after }
    const ends = (members ?? [raw`select id from walletgate_users`]).map(
      (ids) =>
        raw<{
          id: string
        }>`select id from (${ids}) s where ${between('id', from)} order by id ${order} limit 1 offset ${size - 1}`,
    )
    const found = (await Promise.all(ends.map((query) => all(compileRaw(sql, query))))).flat().map((row) => row.id)
    const last = found.sort().at(walk.isNewestFirst ? -1 : 0)
    const inside = members?.map((ids) => raw`${ids} and ${between('userId', from, last)}`)
    yield (column) =>
      allOf([
        between(column, from, last),
        ...(inside ? [raw<boolean>`${raw.ref(column)} in (${raw.join(inside, raw` union all `)})`] : []),
      ])
    if (last === undefined) return
    after = last
    await setTimeout(PAUSE_MS)
  }
}

/** The users whose address, name or ENS name starts so, unless they are too many. */
async function gather({ sql, all, lowered }: Database, prefix: string | undefined): Promise<string[] | undefined> {
  if (prefix === undefined) return undefined
  const starts = (column: string): Condition => {
    const [text, from, to] = [raw.ref(column), raw.val(prefix), raw.val(`${prefix}\u{10ffff}`)].map(lowered)
    return raw`(${raw.ref(column)} is not null and ${text} >= ${from} and ${text} < ${to})`
  }
  const byAddress = sql.selectFrom('walletgate_accounts').select('userId as id').where(starts('address'))
  const byName = sql.selectFrom('walletgate_users').select('id').limit(MAX_GATHERED)
  const searches = [
    ...indexesOn(prefix).map((index) => compile(byAddress.where(index).limit(MAX_GATHERED))),
    compile(byName.where(IS_ADDRESS_LIKE).where(starts('name'))),
    compile(byName.where(starts('ensName'))),
  ]
  const found = await Promise.all(searches.map(all))
  return found.every((rows) => rows.length < MAX_GATHERED) ? found.flat().map(({ id }) => id) : undefined
}

/** The two ways to an address by an index: that of all other accounts, and each spelling of how a key's may start. */
function indexesOn(prefix: string): Condition[] {
  const [, digits] = /^0x([\da-f]{0,5})/.exec(prefix) ?? []
  if (digits === undefined) return [IS_NO_ETHEREUM_KEY]
  const spellings = [...digits].reduce(
    (starts, digit) =>
      starts.flatMap((start) => [...new Set([digit, digit.toUpperCase()])].map((each) => start + each)),
    ['eip155:0:0x'],
  )
  const ranges = spellings.map((start) => raw`(account >= ${start} and account < ${`${start}~`})`)
  return [IS_NO_ETHEREUM_KEY, raw`(${raw.join(ranges, raw` or `)})`]
}

async function prepareText(
  database: Database,
  { words, addresses }: TextMatch,
): Promise<(stretch: Stretch) => Condition> {
  const like = (text: Expression<unknown>, ...pieces: string[]): Condition => {
    const pattern = pieces.map((piece) => piece.replace(/[!%_]/g, '!$&')).join('%')
    return raw`${database.lowered(text)} like ${database.lowered(raw.val(pattern))} escape '!'`
  }
  const hasWords = words.filter(toPlain).map((word) => database.hasWord(['name', 'email', 'ensName'], word))
  const byWords = hasWords.length > 0 ? [allOf(hasWords)] : []
  const parts = await keepPossible(database, addresses)
  const hasPart = anyOf(parts.map(({ start, end }) => like(raw.ref('address'), start, end)))
  return (stretch) => {
    const owners = raw<boolean>`id in (select "userId" from walletgate_accounts where ${stretch('userId')} and ${hasPart})`
    return anyOf([...byWords, ...(parts.length > 0 ? [owners] : [])])
  }
}

/** Nearly any word could be part of a Solana address. Where there are none, that need not cost a look at every account. */
async function keepPossible({ sql, all }: Database, parts: AddressPart[]): Promise<AddressPart[]> {
  const hexadecimal = parts.filter(({ start, end }) => /^(?:0|0x[\da-f]*)?$/.test(start) && /^[\da-f]*$/.test(end))
  if (hexadecimal.length === parts.length) return parts
  const solana = sql
    .selectFrom('walletgate_accounts')
    .select('account')
    .where('account', '>=', 'solana:')
    .orderBy('account')
  return (await all(compile(solana.limit(1)))).length > 0 ? parts : hexadecimal
}

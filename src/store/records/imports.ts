// An import goes in short transactions, so that sign-ins get in between. Each only adds what is missing, so one that was
// cut off is finished by running it again.

import { setTimeout } from 'node:timers/promises'
import { sha256Hex } from '#digest'
import type { Stamp } from '../../engine/core/store/audit.ts'
import type {
  ImportOperations,
  ImportOptions,
  ImportReport,
  KeptValue,
  Member,
} from '../../engine/core/store/imports.ts'
import { createId } from '../../util/id.ts'
import { inBatches } from '../../util/paged.ts'
import { dropInvisible } from '../../util/text.ts'
import { compile, compileRaw, type Database, insertMany, prepare, type Reader, type Transaction } from '../database.ts'
import { PAUSE_MS, STEP } from '../in-steps.ts'
import { auditStep } from './audit.ts'
import { GRANTED_ROLES, splitRoles } from './users.ts'

interface Candidate extends Member {
  /** The id that it gets if it is new. */
  id: string
  accountHash: string
}

interface Existing {
  id: string
  name: string | null
  email: string | null
  disabledAt: number | null
  roles: string[]
}

/** What one step has to write. */
interface Plan {
  fresh: (Candidate & { isBanned: boolean })[]
  profiles: Pick<Existing, 'id' | 'name' | 'email'>[]
  grants: { userId: string; role: string }[]
  /** The users who were there, as this step changes them. */
  changed: Existing[]
  kept: KeptValue[]
  /** Of this step and those before it. */
  report: ImportReport
}

export function importOperations(database: Database): ImportOperations {
  return { importUsers: (...given) => importUsers(database, ...given) }
}

async function importUsers(
  database: Database,
  members: Member[],
  { isDryRun, onProgress, onKept }: ImportOptions,
  stamp: Stamp,
): Promise<ImportReport> {
  const { sql, write, analyze } = database
  let report: ImportReport = { added: 0, updated: 0, unchanged: 0 }
  let done = 0
  let analyzeAt = STEP
  // A user's wallets may fall in different steps, and a dry run must see what the earlier one would have written.
  const unwritten = new Map<string, Existing>()

  function audit(transaction: Transaction, { added, updated }: ImportReport, ending = ''): void {
    const detail = `${added} added, ${updated} updated${ending}`
    if (added + updated > 0) auditStep(database)(transaction, { ...stamp, event: 'users_imported', detail })
  }

  async function store(transaction: Transaction, step: Candidate[]): Promise<Plan> {
    const plan = await planStep(database, transaction, step, report, unwritten)
    carryOut(database, transaction, plan, stamp.at)
    if (done + step.length === members.length) audit(transaction, plan.report)
    return plan
  }

  try {
    for await (const batch of inSortedSteps(members)) {
      const step = batch.map((member) => ({ ...member, id: createId(), accountHash: sha256Hex(member.account) }))
      const plan = await (isDryRun
        ? planStep(database, database, step, report, unwritten)
        : write((each) => store(each, step)))
      report = plan.report
      if (isDryRun) for (const user of plan.changed) unwritten.set(user.id, user)
      for (const value of plan.kept) onKept(value)
      done += step.length
      onProgress(done)
      // Plans that were made for empty tables would read all that the import has written, for each step.
      if (analyze && !isDryRun && report.added >= analyzeAt) {
        await write(async (transaction) => transaction.send(compileRaw(sql, analyze)))
        analyzeAt = report.added * 8
      }
      await setTimeout(PAUSE_MS)
    }
    return report
  } catch (error) {
    // This fails too if the database is gone, and the first failure is the one to tell.
    if (!isDryRun && done < members.length)
      await write(async (transaction) => audit(transaction, report, ', then cut off')).catch(() => {})
    throw error
  }
}

/** In this order a step writes few pages of the index on accounts. One sort of them all would stall the event loop. */
async function* inSortedSteps(members: Member[]): AsyncIterable<Member[]> {
  const heaps = new Map<string, Member[]>()
  for await (const some of inBatches(members, 10 * STEP)) {
    for (const member of some) {
      const start = member.address.slice(0, member.address.startsWith('0x') ? 4 : 2)
      if (!heaps.get(start)?.push(member)) heaps.set(start, [member])
    }
  }
  let step: Member[] = []
  for (const start of [...heaps.keys()].sort()) {
    for (const member of heaps.get(start)?.sort((a, b) => (a.account < b.account ? -1 : 1)) ?? []) {
      if (step.push(member) < STEP) continue
      yield step
      step = []
    }
  }
  if (step.length > 0) yield step
}

async function planStep(
  database: Database,
  reader: Reader,
  step: Candidate[],
  before: ImportReport,
  unwritten: Map<string, Existing>,
): Promise<Plan> {
  const existing = await findExisting(database, reader, step)
  const banned = await findBanned(
    database,
    reader,
    step.filter(({ account }) => !existing.has(account)),
  )
  const plan: Plan = { fresh: [], profiles: [], grants: [], changed: [], kept: [], report: { ...before } }
  for (const candidate of step) {
    const user = existing.get(candidate.account)
    if (user) planUpdate(plan, candidate, unwritten.get(user.id) ?? user)
    else planAddition(plan, candidate, banned.has(candidate.accountHash))
  }
  return plan
}

function planAddition(plan: Plan, member: Candidate, hasBan: boolean): void {
  plan.fresh.push({ ...member, isBanned: hasBan || member.isDisabled === true })
  plan.grants.push(...member.roles.map((role) => ({ userId: member.id, role })))
  if (hasBan && member.isDisabled === false) plan.kept.push({ member, field: 'isDisabled' })
  plan.report.added++
}

function planUpdate(plan: Plan, member: Candidate, user: Existing): void {
  const gained = member.roles.filter((role) => !user.roles.includes(role))
  plan.grants.push(...gained.map((role) => ({ userId: user.id, role })))
  user.roles.push(...gained)

  const fillsProfile = (member.name && !user.name) || (member.email && !user.email)
  if (fillsProfile) plan.profiles.push({ id: user.id, name: member.name, email: member.email })
  for (const field of ['name', 'email'] as const) {
    const [kept, given] = [user[field], member[field]]
    if (kept && given && !readsAlike(kept, given)) plan.kept.push({ member, field, kept })
    user[field] ??= given
  }
  if (member.isDisabled === (user.disabledAt === null)) plan.kept.push({ member, field: 'isDisabled' })

  const isChanged = fillsProfile || gained.length > 0
  if (isChanged) plan.changed.push(user)
  plan.report[isChanged ? 'updated' : 'unchanged']++
}

/** Reading a file tidies spaces and invisible marks, which a user's own name may have. */
function readsAlike(one: string, other: string): boolean {
  const tidy = (text: string): string => dropInvisible(text).normalize().replace(/\s+/g, ' ').trim()
  return one === other || tidy(one) === tidy(other)
}

/** The hashes of those accounts that are banned though they have no user. */
async function findBanned({ sql, among }: Database, reader: Reader, fresh: Candidate[]): Promise<Set<string>> {
  const hashes = fresh.map(({ accountHash }) => accountHash)
  const bans = sql.selectFrom('walletgate_bans').select('accountHash').where(among('accountHash', hashes))
  return new Set((await reader.all(compile(bans))).map(({ accountHash }) => accountHash))
}

/** By account. Two accounts of one user share an entry. */
async function findExisting(
  { sql, among }: Database,
  reader: Reader,
  step: Candidate[],
): Promise<Map<string, Existing>> {
  const accounts = step.map(({ account }) => account)
  const query = sql
    .selectFrom('walletgate_accounts as a')
    .innerJoin('walletgate_users as u', 'u.id', 'a.userId')
    .select(['a.account', 'u.id', 'u.name', 'u.email', 'u.disabledAt', GRANTED_ROLES])
    .where(among('a.account', accounts))
  const rows = await reader.all(compile(query))
  const users = new Map(rows.map((row) => [row.id, { ...row, roles: splitRoles(row.grantedRoles) }]))
  return new Map(rows.map(({ account, id }) => [account, users.get(id) as Existing]))
}

function carryOut(database: Database, transaction: Transaction, plan: Plan, createdAt: number): void {
  const { sql } = database
  const users = plan.fresh.map(({ id, name, email, isBanned }) => {
    return { id, name, email, createdAt, disabledAt: isBanned ? createdAt : null }
  })
  const accounts = plan.fresh.map(({ id, account, address }) => ({
    userId: id,
    position: 0,
    account,
    address,
    createdAt,
  }))
  const fillProfile = prepare(({ id, name, email }: Plan['profiles'][number]) =>
    sql
      .updateTable('walletgate_users')
      .set((row) => ({ name: row.fn.coalesce('name', row.val(name)), email: row.fn.coalesce('email', row.val(email)) }))
      .where('id', '=', id),
  )
  insertMany(database, transaction, 'walletgate_users', users)
  insertMany(database, transaction, 'walletgate_accounts', accounts)
  insertMany(
    database,
    transaction,
    'walletgate_invited_users',
    users.map(({ id }) => ({ userId: id })),
  )
  insertMany(database, transaction, 'walletgate_granted_roles', plan.grants)
  const grantees = plan.grants.map(({ userId }) => userId)
  database.subscribers.accessChanged(transaction, grantees, createdAt)
  for (const profile of plan.profiles) transaction.send(fillProfile(profile))
}

// An import goes in short transactions, so that sign-ins get in between. Each only adds what is missing, so one that was
// cut off is finished by running it again.

import { setTimeout } from 'node:timers/promises'
import { sha256Hex } from '#digest'
import type { Stamp } from '../../engine/core/store/audit.ts'
import type { ImportOperations, ImportOptions, ImportReport, Member } from '../../engine/core/store/imports.ts'
import { createId } from '../../util/id.ts'
import { inBatches } from '../../util/paged.ts'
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
  fresh: Candidate[]
  profiles: Pick<Existing, 'id' | 'name' | 'email'>[]
  grants: { userId: string; role: string }[]
  /** Of this step and those before it. */
  report: ImportReport
}

export function importOperations(database: Database): ImportOperations {
  return { importUsers: (...given) => importUsers(database, ...given) }
}

async function importUsers(
  database: Database,
  members: Member[],
  { isDryRun, onProgress }: ImportOptions,
  stamp: Stamp,
): Promise<ImportReport> {
  const { sql, write, analyze } = database
  let report: ImportReport = { added: 0, updated: 0, unchanged: 0, unbanned: 0 }
  let done = 0
  let analyzeAt = STEP

  function audit(transaction: Transaction, { added, updated }: ImportReport, ending = ''): void {
    const detail = `${added} added, ${updated} updated${ending}`
    if (added + updated > 0) auditStep(database)(transaction, { ...stamp, event: 'users_imported', detail })
  }

  async function store(transaction: Transaction, step: Candidate[]): Promise<Plan> {
    const plan = await planStep(database, transaction, step, report)
    await carryOut(database, transaction, plan, stamp.at)
    if (done + step.length === members.length) audit(transaction, plan.report)
    return plan
  }

  try {
    for await (const batch of inSortedSteps(members)) {
      const step = batch.map((member) => ({ ...member, id: createId(), accountHash: sha256Hex(member.account) }))
      report = (await (isDryRun ? planStep(database, database, step, report) : write((each) => store(each, step))))
        .report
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

async function planStep(database: Database, reader: Reader, step: Candidate[], before: ImportReport): Promise<Plan> {
  const existing = await findExisting(database, reader, step)
  const plan: Plan = { fresh: [], profiles: [], grants: [], report: { ...before } }
  for (const candidate of step) {
    const { name, email } = candidate
    const user = existing.get(candidate.account)
    const gained = candidate.roles.filter((role) => !user?.roles.includes(role))
    const fillsProfile = user && ((name && !user.name) || (email && !user.email))
    plan.grants.push(...gained.map((role) => ({ userId: (user ?? candidate).id, role })))
    user?.roles.push(...gained)
    if (!user) plan.fresh.push(candidate)
    if (fillsProfile) plan.profiles.push({ id: user.id, name, email })
    if (candidate.isDisabled && user?.disabledAt === null) plan.report.unbanned++
    plan.report[user ? (fillsProfile || gained.length > 0 ? 'updated' : 'unchanged') : 'added']++
  }
  return plan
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

async function carryOut(database: Database, transaction: Transaction, plan: Plan, createdAt: number): Promise<void> {
  const { sql, among } = database
  const hashes = plan.fresh.map(({ accountHash }) => accountHash)
  const bans = sql.selectFrom('walletgate_bans').select('accountHash').where(among('accountHash', hashes))
  const banned = new Set((await transaction.all(compile(bans))).map(({ accountHash }) => accountHash))
  const users = plan.fresh.map(({ id, accountHash, name, email, isDisabled }) => {
    return { id, name, email, createdAt, disabledAt: isDisabled || banned.has(accountHash) ? createdAt : null }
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

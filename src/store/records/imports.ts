// An import is one transaction, and SQLite's other writers wait for it. So all that can be is worked out beforehand.
import { sha256Hex } from '#digest'
import type { Stamp } from '../../engine/core/store/audit.ts'
import type { ImportOperations, ImportOptions, ImportReport, Member } from '../../engine/core/store/imports.ts'
import { createId } from '../../util/id.ts'
import { inBatches } from '../../util/paged.ts'
import { compile, compileRaw, type Database, insertMany, prepare, type Reader, type Transaction } from '../database.ts'
import { auditStep } from './audit.ts'
import { GRANTED_ROLES, splitRoles } from './users.ts'

interface Candidate {
  member: Member
  id: string
  accountHash: string
}

interface Existing {
  id: string
  name: string | null
  email: string | null
  roles: string[]
}

const BATCH = 2000

export function importOperations(database: Database): ImportOperations {
  return { importUsers: (...given) => importUsers(database, ...given) }
}

async function importUsers(
  database: Database,
  members: Member[],
  { isDryRun, onProgress }: ImportOptions,
  stamp: Stamp,
): Promise<ImportReport> {
  const { sql, among } = database
  const candidates: Candidate[] = []
  // In this order the indexes on accounts fill from end to end, and not all over.
  const sorted = members
    .map((member) => ({ member, key: member.address.toLowerCase() }))
    .sort((a, b) => (a.key < b.key ? -1 : 1))
  for await (const batch of inBatches(sorted, BATCH)) {
    for (const { member } of batch) candidates.push({ member, id: createId(), accountHash: sha256Hex(member.account) })
  }
  const fillProfile = prepare(({ id, name, email }: Omit<Existing, 'roles'>) =>
    sql
      .updateTable('walletgate_users')
      .set((row) => ({ name: row.fn.coalesce('name', row.val(name)), email: row.fn.coalesce('email', row.val(email)) }))
      .where('id', '=', id),
  )

  /** By account. Two accounts of one user share an entry. */
  async function findExisting(reader: Reader, batch: Candidate[]): Promise<Map<string, Existing>> {
    const query = sql
      .selectFrom('walletgate_accounts as a')
      .innerJoin('walletgate_users as u', 'u.id', 'a.userId')
      .select(['a.account', 'u.id', 'u.name', 'u.email', GRANTED_ROLES])
      .where(
        among(
          'a.account',
          batch.map(({ member }) => member.account),
        ),
      )
    const rows = await reader.all(compile(query))
    const users = new Map(rows.map((row) => [row.id, { ...row, roles: splitRoles(row.grantedRoles) }]))
    return new Map(rows.map(({ account, id }) => [account, users.get(id) as Existing]))
  }

  async function add(transaction: Transaction, fresh: Candidate[]): Promise<void> {
    const bans = sql
      .selectFrom('walletgate_bans')
      .select('accountHash')
      .where(
        among(
          'accountHash',
          fresh.map(({ accountHash }) => accountHash),
        ),
      )
    const banned = new Set((await transaction.all(compile(bans))).map(({ accountHash }) => accountHash))
    const createdAt = stamp.at
    const users = fresh.map(({ id, accountHash, member: { name, email, isDisabled } }) => ({
      id,
      name,
      email,
      createdAt,
      disabledAt: isDisabled || banned.has(accountHash) ? createdAt : null,
    }))
    insertMany(database, transaction, 'walletgate_users', users)
    const accounts = fresh.map(({ id, member: { account, address } }) => ({
      userId: id,
      position: 0,
      account,
      address,
      createdAt,
    }))
    insertMany(database, transaction, 'walletgate_accounts', accounts)
  }

  /** Writes nothing if it is given no transaction. */
  async function merge(reader: Reader, transaction?: Transaction): Promise<ImportReport> {
    const report = { added: 0, updated: 0, unchanged: 0 }
    let analyzeAt = BATCH
    for await (const batch of inBatches(candidates, BATCH)) {
      const existing = await findExisting(reader, batch)
      const grants: { userId: string; role: string }[] = []
      for (const { member, id } of batch) {
        const user = existing.get(member.account)
        const gained = member.roles.filter((role) => !user?.roles.includes(role))
        grants.push(...gained.map((role) => ({ userId: user?.id ?? id, role })))
        user?.roles.push(...gained)
        const fillsProfile = user && ((member.name && !user.name) || (member.email && !user.email))
        if (fillsProfile) transaction?.send(fillProfile({ ...member, id: user.id }))
        report[user ? (fillsProfile || gained.length > 0 ? 'updated' : 'unchanged') : 'added']++
      }
      if (transaction) {
        await add(
          transaction,
          batch.filter(({ member }) => !existing.has(member.account)),
        )
        insertMany(database, transaction, 'walletgate_granted_roles', grants)
      }
      // Plans that were made for empty tables would read all that the import has written, for each batch.
      if (transaction && database.analyze && report.added >= analyzeAt) {
        transaction.send(compileRaw(sql, database.analyze))
        analyzeAt = report.added * 8
      }
      onProgress(report.added + report.updated + report.unchanged)
    }
    const detail = `${report.added} added, ${report.updated} updated`
    if (transaction && report.unchanged < members.length)
      auditStep(database)(transaction, { ...stamp, event: 'users_imported', detail })
    return report
  }

  return isDryRun ? merge(database) : database.write((transaction) => merge(transaction, transaction), { isLong: true })
}

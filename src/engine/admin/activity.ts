// What has happened: the audit trail, and its sums.
import { DAY_MS } from '../../util/duration.ts'
import { isId } from '../../util/id.ts'
import { paged } from '../../util/paged.ts'
import { readInput } from '../core/inputs.ts'
import { type AuditEntry, toAuditEntry, toTime } from '../core/public-shapes.ts'
import type { AuditRecord } from '../core/store/audit.ts'
import { describeAdmission, findAdmissionWarnings } from './admission.ts'
import { type NamedAuditEntry, withNames } from './audit-names.ts'
import type { Operator } from './operator.ts'
import { findUserId } from './users.ts'

export interface Stats {
  users: number
  /** By UTC, oldest first and ending with today. */
  days: { date: string; signIns: number; newUsers: number }[]
  /** Who can get in, in plain words. */
  admission: string
  warnings: string[]
  signupEnabled: boolean
  /** Those that the rules define. */
  roles: string[]
}

const DAYS = 30

export async function* exportAudit({ engine }: Operator): AsyncIterable<AuditEntry> {
  const rows = paged<AuditRecord>(({ after = 0, first }) => engine.store.listAudit(after, first))
  for await (const row of rows) yield toAuditEntry(row)
}

export async function searchAudit({ engine }: Operator, input: unknown): Promise<NamedAuditEntry[]> {
  const { user, event, since, order, first, after } = readInput('auditSearch', input)
  const rows = await engine.store.searchAudit({
    // An id is taken as it is, since the trail outlives its user.
    userId: user == null ? undefined : isId(user) ? user : await findUserId(engine, user),
    event: event ?? undefined,
    since: since ? Date.parse(since) : undefined,
    isNewestFirst: order === 'newest',
    first: first ?? 100,
    after: after ?? undefined,
  })
  return withNames(engine, rows.map(toAuditEntry))
}

export async function readStats({ engine }: Operator): Promise<Stats> {
  const { config, store, rules } = engine
  const today = Math.floor(config.now() / DAY_MS)
  const days: Stats['days'] = []
  // A day at a time, so that sign-ins get through in between.
  for (let day = today - DAYS + 1; day <= today; day++) {
    days.push({
      date: toTime(day * DAY_MS).slice(0, 10),
      ...(await store.countActivity(day * DAY_MS, (day + 1) * DAY_MS)),
    })
  }
  return {
    users: await store.countUsers(),
    days,
    admission: describeAdmission(engine),
    warnings: findAdmissionWarnings(engine),
    signupEnabled: config.signupEnabled,
    roles: [...rules.roles.keys()],
  }
}

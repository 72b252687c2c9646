// The audit trail holds ids, since names change and can be erased. People read it with today's names.
import { showAccount } from '../../message/chain-names.ts'
import type { Engine } from '../core/engine.ts'
import type { AuditEntry } from '../core/public-shapes.ts'
import type { UserRecord } from '../core/store/users.ts'

/** Each is `null` if there is no such thing, or it is gone, or has no name. */
export interface NamedAuditEntry extends AuditEntry {
  names: {
    user: string | null
    /** Of the admin, or the admin key. */
    actor: string | null
    /** Of the app or the admin key whose id is in `detail`. */
    detail: string | null
  }
}

export async function withNames({ store }: Engine, entries: AuditEntry[]): Promise<NamedAuditEntry[]> {
  const distinct = (read: (entry: AuditEntry) => string | null): string[] => [
    ...new Set(entries.flatMap((entry) => read(entry) ?? [])),
  ]
  const actorOf = ({ actor }: AuditEntry): string | null => actor?.replace('admin key ', '') ?? null
  const actors = distinct(actorOf)
  const names = await store.findNames([...actors, ...distinct(({ detail }) => detail)])
  for (const user of await store.findUsers(distinct(({ userId }) => userId))) names.set(user.id, nameOf(user))
  for (const admin of actors.filter((actor) => actor.includes(':'))) {
    const { user } = await store.findOwner(admin)
    if (user) names.set(admin, nameOf(user))
  }
  const find = (id: string | null): string | null => names.get(id ?? '') ?? null
  return entries.map((entry) => ({
    ...entry,
    names: { user: find(entry.userId), actor: find(actorOf(entry)), detail: find(entry.detail) },
  }))
}

function nameOf({ name, ensName, accounts }: UserRecord): string {
  return name ?? ensName ?? showAccount(accounts[0]?.account ?? '', { isShort: true })
}

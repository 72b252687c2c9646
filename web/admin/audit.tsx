import { type ReactElement, useState } from 'react'
import type { NamedAuditEntry } from '../../src/engine/admin/audit-names.ts'
import type { AuditEvent } from '../../src/engine/core/store/audit.ts'
import { showAccount } from '../../src/message/chain-names.ts'
import { Field } from '../shared/form.tsx'
import { formatTime } from '../shared/session-row.tsx'
import { PagedList, Select, Title, useTyped } from './parts.tsx'

const EVENTS: Record<AuditEvent, string> = {
  sign_in: 'Signed in',
  sign_out: 'Signed out',
  sessions_revoked: 'Sessions ended',
  signature_invalidated: 'Signature withdrawn',
  api_token_created: 'API token created',
  account_linked: 'Wallet linked',
  account_unlinked: 'Wallet unlinked',
  user_added: 'User added',
  user_disabled: 'Banned',
  user_enabled: 'Ban lifted',
  user_deleted: 'User deleted',
  users_imported: 'Users imported',
  role_granted: 'Role granted',
  role_ungranted: 'Role taken back',
  role_gained: 'Role gained by its rule',
  role_lost: 'Role lost by its rule',
  role_sync_held: 'Losses of a role held back',
  role_sync_confirmed: 'Losses of a role confirmed',
  rules_changed: 'Rules changed',
  keys_rotated: 'Signing keys rotated',
  admin_key_created: 'Admin key created',
  admin_key_revoked: 'Admin key revoked',
  delivery_retried: 'Delivery retried',
  client_added: 'App added',
  client_changed: 'App changed',
  client_removed: 'App removed',
  client_secret_rotated: "App's secret replaced",
  app_allowed: 'App allowed',
  app_revoked: "App's access ended",
  discord_connected: 'Discord connected',
  discord_disconnected: 'Discord disconnected',
  discord_roles_changed: 'Discord roles chosen',
}

export function Audit(): ReactElement {
  const [user, onUser] = useTyped()
  const [day, onDay] = useTyped()
  const [event, setEvent] = useState('')
  const since = /^\d{4}-/.test(day) ? new Date(`${day}T00:00`).toISOString() : ''
  return (
    <>
      <Title about="Every sign-in and every change, newest first.">Audit trail</Title>
      <div className="card">
        <search className="row">
          <Field label="User" type="search" placeholder="A whole account or id" onChange={onUser} />
          <Select label="Event" all="Any" options={EVENTS} onChange={setEvent} />
          <Field label="Since" type="date" onChange={onDay} />
        </search>
        <AuditList filter={{ user, event, since }} />
      </div>
    </>
  )
}

export function AuditList({ filter, version }: { filter: Record<string, string>; version?: number }): ReactElement {
  return (
    <PagedList<NamedAuditEntry>
      path="/audit"
      filter={{ ...filter, order: 'newest' }}
      version={version}
      empty="Nothing matches."
    >
      {(entry) => <AuditRow key={entry.id} entry={entry} />}
    </PagedList>
  )
}

function AuditRow({ entry }: { entry: NamedAuditEntry }): ReactElement {
  const { at, event, userId, account, actor, erasedAt, names } = entry
  const wallet = account && showAccount(account, { isShort: true })
  // Anyone can take any name, so an account that signed goes with it.
  const about = [
    names.user && names.user !== wallet && wallet,
    describeDetail(entry),
    actor && describeActor(actor, names.actor),
  ]
  return (
    <li className="dense">
      <div>
        <strong>{EVENTS[event]}</strong>{' '}
        {names.user ? (
          <a href={`#/users/${userId}`}>
            <bdi>{names.user}</bdi>
          </a>
        ) : (
          (wallet ?? (userId && 'A former user'))
        )}
        <p className="muted">{about.filter(Boolean).join(' · ')}</p>
      </div>
      {erasedAt && <span className="badge">Erased</span>}
      <time className="muted" dateTime={at}>
        {formatTime(at)}
      </time>
    </li>
  )
}

function describeDetail({ event, detail, names }: NamedAuditEntry): string | null {
  if (/^(?:client|app)_/.test(event)) return names.detail ?? 'An app that has been removed'
  if (event === 'discord_roles_changed') return detail?.match(/\S+(?==)/g)?.join(', ') ?? 'No role is given'
  // These hold only ids, which mean nothing to a reader.
  return event === 'keys_rotated' || event === 'delivery_retried' ? null : (names.detail ?? detail)
}

function describeActor(actor: string, name: string | null): string {
  if (actor === 'operator') return 'by the operator'
  if (actor.startsWith('admin key ')) return `by the admin key “${name}”`
  const wallet = showAccount(actor, { isShort: true })
  return name && name !== wallet ? `by ${name} (${wallet})` : `by ${wallet}`
}

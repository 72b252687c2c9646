import { createElement, Fragment, type ReactElement, type ReactNode } from 'react'
import type { NamedAuditEntry } from '../../src/engine/admin/audit-names.ts'
import type { AuditEvent } from '../../src/engine/core/store/audit.ts'
import { showAccount } from '../../src/message/chain-names.ts'
import { formatTime } from '../shared/session-row.tsx'
import { FilterField, FilterSelect, PagedList, useSettled } from './lists.tsx'
import { Title, Verbatim } from './parts.tsx'
import { usePlace } from './place.ts'

const EVENTS: Record<AuditEvent, string> = {
  sign_in: 'Signed in',
  sign_out: 'Signed out',
  sessions_revoked: 'Sessions ended',
  signature_invalidated: 'Signature withdrawn',
  api_token_created: 'API token created',
  account_linked: 'Wallet linked',
  account_unlinked: 'Wallet unlinked',
  user_added: 'User added',
  user_edited: 'User edited',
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
  const { query } = usePlace()
  const [user, day, event] = [useSettled(query.user), useSettled(query.since), query.event ?? '']
  const since = (/^\d{4}-/.test(day) && new Date(`${day}T00:00`).toJSON()) || ''
  return (
    <>
      <Title about="Every sign-in and every change, newest first.">Audit trail</Title>
      <div className="card">
        <search className="row">
          <FilterField label="User" name="user" type="search" placeholder="A whole address or id" />
          <FilterSelect label="Event" name="event" options={EVENTS} />
          <FilterField label="Since" name="since" type="date" />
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
    names.user && names.user !== wallet && wallet && <Verbatim>{wallet}</Verbatim>,
    describeDetail(entry),
    actor && describeActor(actor, names.actor),
  ].filter(Boolean)
  return (
    <li className="dense">
      <div>
        <strong>{EVENTS[event]}</strong>{' '}
        {names.user ? (
          <a href={`#/users/${userId}`}>
            <Verbatim>{names.user}</Verbatim>
          </a>
        ) : wallet ? (
          <Verbatim>{wallet}</Verbatim>
        ) : (
          userId && 'A former user'
        )}
        <p className="muted">{createElement(Fragment, null, ...about.flatMap((part) => [' · ', part]).slice(1))}</p>
      </div>
      {erasedAt && <span className="badge">Erased</span>}
      <time className="muted" dateTime={at}>
        {formatTime(at)}
      </time>
    </li>
  )
}

function describeDetail({ event, detail, names }: NamedAuditEntry): ReactNode {
  if (names.detail) return <Verbatim>{names.detail}</Verbatim>
  if (/^(?:client|app)_/.test(event)) return 'An app that has been removed'
  if (/^role_(?!sync)/.test(event)) return <Verbatim>{detail}</Verbatim>
  if (event === 'discord_roles_changed')
    return detail ? <Verbatim>{detail.replace(/=\d+/g, '').replaceAll(' ', ', ')}</Verbatim> : 'No role is given'
  // The rest of these is ids, which mean nothing to a reader.
  if (detail?.startsWith('moved to ')) return 'its wallet was moved to another user'
  return event === 'keys_rotated' || event === 'delivery_retried' ? null : detail
}

function describeActor(actor: string, name: string | null): ReactNode {
  if (actor === 'operator') return 'by the operator'
  if (actor.startsWith('user ')) return 'by an admin who has been erased'
  const wallet = showAccount(actor, { isShort: true })
  const isKey = actor.startsWith('admin key ')
  return (
    <>
      {isKey ? 'by the admin key ' : 'by '}
      <Verbatim>{isKey ? `“${name}”` : name && name !== wallet ? `${name} (${wallet})` : wallet}</Verbatim>
    </>
  )
}

import { type ReactElement, useState } from 'react'
import type { AuditEntry } from '../../src/engine/core/public-shapes.ts'
import type { AuditEvent } from '../../src/engine/core/store/audit.ts'
import { shortAddress } from '../../src/message/address.ts'
import { Field } from '../shared/parts.tsx'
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
  rules_changed: 'Rules changed',
  keys_rotated: 'Signing keys rotated',
  admin_key_created: 'Admin key created',
  admin_key_revoked: 'Admin key revoked',
  delivery_retried: 'Delivery retried',
  client_added: 'App added',
  client_removed: 'App removed',
  client_secret_rotated: "App's secret replaced",
  app_allowed: 'App allowed',
  app_revoked: "App's access ended",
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
    <PagedList<AuditEntry>
      path="/audit"
      filter={{ ...filter, order: 'newest' }}
      version={version}
      empty="Nothing matches."
    >
      {({ id, at, event, userId, account, detail, actor, erasedAt }) => {
        const who = account ? shorten(account) : userId && `…${userId.slice(-8)}`
        return (
          <li key={id} className="dense">
            <div>
              <strong>{EVENTS[event]}</strong>{' '}
              {userId && !erasedAt && event !== 'user_deleted' ? <a href={`#/users/${userId}`}>{who}</a> : who}
              <p className="muted">{[detail, actor && `by ${shorten(actor)}`].filter(Boolean).join(' · ')}</p>
            </div>
            {erasedAt && <span className="badge">Erased</span>}
            <time className="muted" dateTime={at}>
              {formatTime(at)}
            </time>
          </li>
        )
      }}
    </PagedList>
  )
}

function shorten(name: string): string {
  return name.includes(':') ? shortAddress(name.slice(name.lastIndexOf(':') + 1)) : name
}

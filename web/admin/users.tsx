import { type ReactElement, useState } from 'react'
import type { ManagedUser } from '../../src/engine/admin/users.ts'
import { shortAddress } from '../../src/message/address.ts'
import { Identicon } from '../../src/ui/identicon.tsx'
import { Icon } from '../../src/ui/parts.tsx'
import { Field } from '../shared/form.tsx'
import { formatTime } from '../shared/session-row.tsx'
import { config } from '../shared/site.tsx'
import { useReply } from '../shared/use-reply.ts'
import { AddAccount, BanAccount } from './account-forms.tsx'
import { countOf, PagedList, Select, Title, useTyped } from './parts.tsx'
import { RolePicker } from './role-picker.tsx'

export function nameOf({ name, ensName, accounts }: ManagedUser): string {
  return name ?? ensName ?? shortAddress(accounts[0]?.address ?? '')
}

const FORMS = { Add: AddAccount, Ban: BanAccount }

export function Users(): ReactElement {
  const [q, onSearch] = useTyped()
  // The Roles page links to a role's members.
  const [hasRole, setRole] = useState(new URLSearchParams(location.hash.split('?')[1]).get('hasRole') ?? '')
  const [disabled, setDisabled] = useState('')
  const [open, setOpen] = useState<keyof typeof FORMS>()
  const [version, setVersion] = useState(0)
  const filter = Object.fromEntries(Object.entries({ q, hasRole, disabled }).filter(([, value]) => value))
  const OpenForm = open && FORMS[open]
  const toggles = (['Add', 'Ban'] as const).map((name) => (
    <button
      key={name}
      type="button"
      className={name === 'Add' && !open ? 'primary' : undefined}
      aria-expanded={open === name}
      onClick={() => setOpen(open === name ? undefined : name)}
    >
      {name}
    </button>
  ))
  return (
    <>
      <Title action={<div className="actions">{toggles}</div>}>Users</Title>
      {OpenForm && <OpenForm onChanged={() => setVersion(version + 1)} />}
      <div className="card">
        <search className="row">
          <Field label="Search by name, email or address" type="search" onChange={onSearch} />
          <RolePicker key={version} label="Role" none="Any" defaultValue={hasRole} onChange={setRole} />
          <Select label="Status" all="Any" options={{ false: 'Not banned', true: 'Banned' }} onChange={setDisabled} />
        </search>
        <Summary key={String(new URLSearchParams(filter))} filter={filter} version={version} />
        <PagedList<ManagedUser>
          path="/users"
          filter={{ ...filter, order: 'newest' }}
          version={version}
          empty="Nobody matches."
        >
          {(user) => <UserRow key={user.id} user={user} />}
        </PagedList>
      </div>
    </>
  )
}

/** How many the filter finds, and the link that downloads them. */
function Summary({ filter, version }: { filter: Record<string, string>; version: number }): ReactElement {
  const query = new URLSearchParams(filter)
  const { reply, error } = useReply<{ count: number }>(`/admin/user-count?${query}`, version)
  return (
    <div className="title">
      <strong aria-live="polite">{reply ? countOf(reply.count, 'user') : !error && 'Counting…'}</strong>
      <a className="button" href={`${config.pathPrefix}/auth/admin/users.csv?${query}`} download>
        Export CSV
      </a>
    </div>
  )
}

function UserRow({ user }: { user: ManagedUser }): ReactElement {
  const address = user.accounts[0]?.address ?? ''
  const about = [
    (user.name ?? user.ensName) && shortAddress(address),
    user.accounts.length > 1 && `${user.accounts.length} wallets`,
  ]
  return (
    <li className="linked">
      <Identicon address={address} size="2.25em" />
      <div>
        <a href={`#/users/${user.id}`}>
          <bdi>{nameOf(user)}</bdi>
        </a>
        <p className="muted">{about.filter(Boolean).join(' · ')}</p>
      </div>
      <span className="badges">
        {user.disabledAt && <span className="badge bad">Banned</span>}
        {user.currentRoles.map((role) => (
          <span key={role} className="badge">
            {role}
          </span>
        ))}
      </span>
      <time className="muted joined" dateTime={user.createdAt}>
        {formatTime(user.createdAt)}
      </time>
      <Icon name="next" />
    </li>
  )
}

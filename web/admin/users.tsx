import { type ReactElement, useState } from 'react'
import type { ManagedUser } from '../../src/engine/admin/users.ts'
import { shortAddress } from '../../src/message/address.ts'
import { useSession } from '../../src/ui/context.tsx'
import { Identicon } from '../../src/ui/identicon.tsx'
import { Icon } from '../../src/ui/parts.tsx'
import { BusyButton } from '../shared/actions.tsx'
import { formatTime } from '../shared/session-row.tsx'
import { config } from '../shared/site.tsx'
import { useKept } from '../shared/use-kept.ts'
import { useReply } from '../shared/use-reply.ts'
import { AddAccount, BanAccount, Bans } from './account-forms.tsx'
import { FilterField, FilterSelect, PagedList, setFilter, useSettled } from './lists.tsx'
import { countOf, Title, Verbatim } from './parts.tsx'
import { usePlace } from './place.ts'
import { RolePicker } from './role-picker.tsx'

export function nameOf({ name, ensName, accounts }: ManagedUser): string {
  return name ?? ensName ?? shortAddress(accounts[0]?.address ?? '')
}

const FORMS = { Add: AddAccount, Ban: BanAccount }

export function Users(): ReactElement {
  const { q: typed, hasRole = '', disabled = '' } = usePlace().query
  const q = useSettled(typed)
  const [open, setOpen] = useKept<keyof typeof FORMS | undefined>('open account form', undefined)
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
      {OpenForm && <OpenForm onChanged={() => setVersion(Date.now())} />}
      <div className="card">
        <search className="row">
          <FilterField label="Search by name, email or address" name="q" type="search" maxLength={200} />
          <RolePicker
            key={version}
            label="Role"
            none="Any"
            defaultValue={hasRole}
            onChange={(role) => setFilter('hasRole', role)}
          />
          <FilterSelect label="Status" name="disabled" options={{ false: 'Not banned', true: 'Banned' }} />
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
      {(disabled === 'true' || open === 'Ban') && <Bans version={version} />}
    </>
  )
}

/** How many the filter finds, and the link that downloads them. */
function Summary({ filter, version }: { filter: Record<string, string>; version: number }): ReactElement {
  const query = new URLSearchParams(filter)
  const { reply, error, isLoading, reload } = useReply<{ count: number }>(`/admin/user-count?${query}`, version)
  return (
    <div className="title">
      <strong aria-live="polite">{reply ? countOf(reply.count, 'user') : !error && 'Counting…'}</strong>
      {error && (
        <BusyButton isBusy={isLoading} onClick={reload}>
          Count again
        </BusyButton>
      )}
      <a className="button" href={`${config.pathPrefix}/auth/admin/users.csv?${query}`} download>
        Export CSV
      </a>
    </div>
  )
}

function UserRow({ user }: { user: ManagedUser }): ReactElement {
  const address = user.accounts[0]?.address ?? ''
  return (
    <li className="linked">
      <Identicon address={address} size="2.25em" />
      <div>
        <a href={`#/users/${user.id}`}>
          <Verbatim>{nameOf(user)}</Verbatim>
        </a>
        <p className="muted">
          {(user.name ?? user.ensName) && <span translate="no">{shortAddress(address)} </span>}
          {user.accounts.length > 1 && `(${user.accounts.length} wallets)`}
        </p>
      </div>
      <UserBadges user={user} roles={user.currentRoles} />
      <time className="muted joined" dateTime={user.createdAt}>
        {formatTime(user.createdAt)}
      </time>
      <Icon name="next" />
    </li>
  )
}

export function UserBadges({ user, roles = [] }: { user: ManagedUser; roles?: string[] }): ReactElement {
  const isOwn = useSession()?.user.id === user.id
  return (
    <span className="badges">
      {isOwn && <span className="badge good">You</span>}
      {user.disabledAt && <span className="badge bad">Banned</span>}
      {roles.map((role) => (
        <span key={role} className="badge" translate="no">
          {role}
        </span>
      ))}
    </span>
  )
}

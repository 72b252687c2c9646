import { type ReactElement, useState } from 'react'
import type { ManagedUser } from '../../src/engine/admin/users.ts'
import { shortAddress } from '../../src/message/address.ts'
import { useWalletgate } from '../../src/ui/context.tsx'
import { Identicon } from '../../src/ui/identicon.tsx'
import { Icon } from '../../src/ui/parts.tsx'
import { Failure, Field, Form, Section } from '../shared/parts.tsx'
import { formatTime } from '../shared/session-row.tsx'
import { useAction } from '../shared/use-action.ts'
import { PagedList, splitList, Title, useTyped } from './parts.tsx'

export function nameOf({ name, ensName, accounts }: ManagedUser): string {
  return name ?? ensName ?? shortAddress(accounts[0]?.address ?? '')
}

export function Users(): ReactElement {
  const [q, onSearch] = useTyped()
  const [role, onRole] = useTyped()
  const [isAdding, setAdding] = useState(false)
  const [version, setVersion] = useState(0)
  const toggle = (
    <button
      type="button"
      className={isAdding ? undefined : 'primary'}
      aria-expanded={isAdding}
      onClick={() => setAdding(!isAdding)}
    >
      {isAdding ? 'Close' : 'Add or ban'}
    </button>
  )
  return (
    <>
      <Title action={toggle}>Users</Title>
      {isAdding && <NewAccount onAdded={() => setVersion(version + 1)} />}
      <div className="card">
        <search className="row">
          <Field label="Search" type="search" placeholder="Address, name, ENS name or id" onChange={onSearch} />
          <Field label="Granted role" placeholder="Any" onChange={onRole} />
        </search>
        <PagedList<ManagedUser>
          path="/users"
          filter={{ q, role, order: 'newest' }}
          version={version}
          empty="Nobody matches."
        >
          {(user) => <UserRow key={user.id} user={user} />}
        </PagedList>
      </div>
    </>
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
        {user.roles.map((role) => (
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

function NewAccount({ onAdded }: { onAdded(): void }): ReactElement {
  const { request } = useWalletgate()
  const { error, run } = useAction()
  const [outcome, setOutcome] = useState<string>()

  async function submit(read: (name: string) => string): Promise<void> {
    const [account, intent] = [read('account'), read('intent')]
    setOutcome(undefined)
    if (intent === 'add') {
      const { warning } = await request<{ warning?: string }>('POST', '/admin/users', {
        account,
        roles: splitList(read('roles')),
      })
      setOutcome(`Added. ${warning ?? 'It can sign in now.'}`)
    } else {
      await request('PATCH', `/admin/users/${encodeURIComponent(account)}`, { disabled: intent === 'ban' })
      setOutcome(intent === 'ban' ? 'Banned.' : 'The ban is lifted.')
    }
    onAdded()
  }

  return (
    <Section
      title="An account"
      about="It need never have signed in. Write 0x… for a key, or eip155:<chain>:0x… for a smart account."
    >
      <Form onSubmit={(read) => run(() => submit(read))}>
        <Failure error={error} />
        <div className="row">
          <Field label="Account" name="account" className="mono" placeholder="0x…" required />
          <Field label="Roles to grant" name="roles" placeholder="member, editor" />
          <label>
            Action
            <select name="intent">
              <option value="add">Add</option>
              <option value="ban">Ban</option>
              <option value="lift">Lift a ban</option>
            </select>
          </label>
        </div>
        <div className="actions">
          <button type="submit" className="primary">
            Apply
          </button>
          <span className="muted" role="status">
            {outcome}
          </span>
        </div>
      </Form>
    </Section>
  )
}

import { type ReactElement, useState } from 'react'
import type { ManagedUser } from '../../src/engine/admin/users.ts'
import type { ListedSession } from '../../src/identity.ts'
import { showAccount } from '../../src/message/chain-names.ts'
import { useSession, useWalletgate } from '../../src/ui/context.tsx'
import { Identicon } from '../../src/ui/identicon.tsx'
import { CopyButton } from '../../src/ui/parts.tsx'
import { Action, LoadState } from '../shared/actions.tsx'
import { Field, Form, Submit } from '../shared/form.tsx'
import { Section } from '../shared/parts.tsx'
import { formatTime, SessionRow } from '../shared/session-row.tsx'
import { useReply } from '../shared/use-reply.ts'
import { AuditList } from './audit.tsx'
import { PagedList } from './lists.tsx'
import { Facts, Title, useFormName, useWarning, Verbatim } from './parts.tsx'
import { linkTo } from './place.ts'
import { RolePicker } from './role-picker.tsx'
import { nameOf, UserBadges } from './users.tsx'

const SIGN_OUT_WARNING = 'They will be signed out everywhere, and their API tokens will stop for good.'

interface PartProps {
  user: ManagedUser
  /** Calls an admin route, and then reads everything on the page again. */
  change(method: string, path: string, body?: object): Promise<{ user?: ManagedUser; warning?: string }>
}

export function UserDetail({ name }: { name: string }): ReactElement {
  const { request } = useWalletgate()
  const [version, setVersion] = useState(0)
  const found = useReply<{ user: ManagedUser }>(`/admin/users/${name}`)
  const user = found.reply?.user
  const back = <a href={linkTo('users')}>Back to the users</a>
  if (found.error?.code === 'NOT_FOUND') {
    return (
      <Title about="They may have been deleted." action={back}>
        There is no such user
      </Title>
    )
  }
  if (!user) return <LoadState of={found} />

  const change: PartProps['change'] = async (method, path, body) => {
    try {
      return await request(method, `/admin${path}`, body)
    } finally {
      // A refusal can mean that the page is out of date.
      setVersion(Date.now())
      await found.reload()
    }
  }
  return (
    <>
      <Title about={`Joined ${formatTime(user.createdAt)}`} action={<UserBadges user={user} />}>
        <Verbatim>{nameOf(user)}</Verbatim>
      </Title>
      <LoadState of={found} />
      <div className="columns">
        <Wallets user={user} />
        <Roles user={user} change={change} />
      </div>
      <Profile user={user} change={change} />
      <Devices user={user} change={change} version={version} />
      <Access user={user} change={change} />
      <Section title="History" about="From the audit trail, newest first.">
        <AuditList filter={{ user: user.id }} version={version} />
      </Section>
    </>
  )
}

function Wallets({ user }: { user: ManagedUser }): ReactElement {
  return (
    <Section title="Wallets" about="Any of these signs this user in.">
      <ul className="rows">
        {user.accounts.map(({ account, address }) => (
          <li key={account}>
            <Identicon address={address} />
            <div className="mono" translate="no">
              {showAccount(account)}
            </div>
            <CopyButton text={address} label="Copy address" isIcon />
          </li>
        ))}
      </ul>
      <Facts facts={{ Id: user.id, 'ENS name': user.ensName }} verbatim={['Id', 'ENS name']} />
    </Section>
  )
}

function Roles({ user, change }: PartProps): ReactElement {
  const [warning, setWarning] = useWarning()
  const [form, emptyForm] = useFormName(`grant ${user.id}`)
  const path = `/users/${user.id}/roles`
  const earned = user.currentRoles.filter((role) => !user.roles.includes(role))
  const checked = user.rolesCheckedAt ? ` The rules were last checked ${formatTime(user.rolesCheckedAt)}.` : ''

  async function grant(role: string): Promise<string> {
    if (user.roles.includes(role)) return `They have been granted "${role}" already.`
    setWarning((await change('POST', path, { role })).warning)
    emptyForm()
    return `"${role}" is granted.`
  }

  async function takeBack(role: string): Promise<string> {
    const reply = await change('DELETE', `${path}?role=${role}`)
    setWarning(undefined)
    const isKept = reply.user?.currentRoles.includes(role)
    return `The grant of "${role}" is taken back.${isKept ? ' They still have the role by its rule.' : ''}`
  }

  return (
    <Section title="Roles" about={`A grant holds from this user's next request.${checked}`}>
      {user.roles.length + earned.length === 0 && <p className="muted">None yet.</p>}
      <ul className="rows">
        {user.roles.map((role) => (
          <li key={role}>
            <div translate="no">{role}</div>
            <span className="badge">Granted</span>
            <Action aria-label={`Take back ${role}`} onPress={() => takeBack(role)}>
              Take back
            </Action>
          </li>
        ))}
        {earned.map((role) => (
          <li key={role}>
            <div translate="no">{role}</div>
            <span className="badge">By a rule</span>
          </li>
        ))}
      </ul>
      <Form key={form} keepAs={form} onSubmit={(read) => grant(read('role'))}>
        <div className="row inline">
          <RolePicker label="Role to grant" name="role" allowsNew />
          <Submit>Grant</Submit>
        </div>
      </Form>
      {warning}
    </Section>
  )
}

function Profile({ user, change }: PartProps): ReactElement {
  // What the form began with. A field that she has not changed is not sent, since the user may have changed it since.
  const [shown, setShown] = useState({ name: user.name ?? '', email: user.email ?? '' })
  async function save(read: (name: string) => string): Promise<string> {
    const typed = { name: read('name'), email: read('email') }
    const fields = (['name', 'email'] as const).filter((field) => typed[field] !== shown[field])
    if (fields.length === 0) return 'Nothing was changed.'
    await change('PATCH', `/users/${user.id}`, Object.fromEntries(fields.map((field) => [field, typed[field] || null])))
    setShown(typed)
    return `The ${fields.join(' and the ')} ${fields.length > 1 ? 'are' : 'is'} saved.`
  }
  return (
    <Section title="Profile" about="The user can change these too. The email is not verified.">
      <Form keepAs={`profile ${user.id}`} onSubmit={save}>
        <div className="row">
          <Field label="Name" name="name" dir="auto" maxLength={100} defaultValue={shown.name} />
          <Field label="Email" name="email" inputMode="email" maxLength={254} defaultValue={shown.email} />
        </div>
        <div className="actions">
          <Submit>Save</Submit>
        </div>
      </Form>
    </Section>
  )
}

function Devices({ user, change, version }: PartProps & { version: number }): ReactElement {
  const ownId = useSession()?.session.id
  const revoke = (id: string): Promise<void> => change('DELETE', `/sessions/${id}`).then(() => undefined)
  return (
    <Section title="Devices" about="Live sessions and API tokens.">
      <PagedList<ListedSession>
        path="/sessions"
        filter={{ user: user.id, live: 'true' }}
        pageName="devices"
        version={version}
        empty="Not signed in anywhere."
      >
        {(session) => (
          <SessionRow
            key={session.id}
            session={session}
            onRevoke={session.id === ownId ? undefined : () => revoke(session.id)}
          />
        )}
      </PagedList>
    </Section>
  )
}

function Access({ user, change }: PartProps): ReactElement {
  const { request } = useWalletgate()
  const isOwn = useSession()?.user.id === user.id
  const path = `/users/${user.id}`
  const setBan = (disabled: boolean): Promise<string> =>
    change('PATCH', path, { disabled }).then(() => (disabled ? 'The user is banned.' : 'The ban is lifted.'))

  async function erase(): Promise<string> {
    const page = location.hash
    await request('DELETE', `/admin${path}?erase=true`)
    if (location.hash === page) location.replace(linkTo('users'))
    return 'The user is erased.'
  }

  const comingBack = user.disabledAt
    ? 'Their ban stays.'
    : 'It does not keep them out: a holder, or anyone else who may sign up, can come back unless you ban them first.'
  const warnings = isOwn
    ? {
        end: 'You will be signed out, here too, and your API tokens will stop for good.',
        erase: 'This deletes your own user and signs you out. It cannot be undone.',
      }
    : {
        end: SIGN_OUT_WARNING,
        erase: `This deletes the user, and blanks their accounts in the audit trail. It cannot be undone. ${comingBack}`,
      }
  return (
    <Section
      title="Access"
      about={isOwn ? 'This is you, and you cannot ban yourself.' : 'A ban ends every session, and outlives erasure.'}
    >
      <div className="actions">
        <Action
          warning={warnings.end}
          onPress={() => change('DELETE', `${path}/sessions`).then(() => 'All sessions are ended.')}
        >
          End all sessions
        </Action>
        {user.disabledAt && <Action onPress={() => setBan(false)}>Lift the ban</Action>}
        {!user.disabledAt && !isOwn && (
          <Action className="danger" warning={SIGN_OUT_WARNING} onPress={() => setBan(true)}>
            Ban
          </Action>
        )}
        <Action className="danger" warning={warnings.erase} onPress={erase}>
          Erase
        </Action>
      </div>
    </Section>
  )
}

import { type ReactElement, useState } from 'react'
import type { ManagedUser } from '../../src/engine/admin/users.ts'
import type { ListedSession } from '../../src/identity.ts'
import { showAccount } from '../../src/message/chain-names.ts'
import { useWalletgate } from '../../src/ui/context.tsx'
import { Identicon } from '../../src/ui/identicon.tsx'
import { CopyButton, Icon, Waiting } from '../../src/ui/parts.tsx'
import { Failure, LoadFailure } from '../shared/actions.tsx'
import { Form } from '../shared/form.tsx'
import { Confirm, Section } from '../shared/parts.tsx'
import { formatTime, SessionRow } from '../shared/session-row.tsx'
import { useAction } from '../shared/use-action.ts'
import { useReply } from '../shared/use-reply.ts'
import { AuditList } from './audit.tsx'
import { Facts, PagedList, Title } from './parts.tsx'
import { RolePicker } from './role-picker.tsx'
import { nameOf } from './users.tsx'

/** Calls an admin route, and then reads everything on the page again. */
type Change = (method: string, path: string, body?: object) => void

export function UserDetail({ name }: { name: string }): ReactElement {
  const { request } = useWalletgate()
  const { error, run } = useAction()
  const [version, setVersion] = useState(0)
  const [warning, setWarning] = useState<string>()
  const found = useReply<{ user: ManagedUser }>(`/admin/users/${name}`, version)
  const user = found.reply?.user
  if (!user) return found.error ? <LoadFailure of={found} /> : <Waiting>Loading…</Waiting>

  const path = `/users/${user.id}`
  const change: Change = (method, to, body) =>
    run(async () => {
      setWarning(undefined)
      const changing = request<{ warning?: string }>(method, `/admin${to}`, body)
      setWarning((await changing.finally(() => setVersion(version + 1))).warning)
    })
  const erase = (): Promise<void> =>
    run(() => request('DELETE', `/admin${path}?erase=true`).then(() => location.assign('#/users')))
  const comingBack = user.disabledAt
    ? 'Their ban stays.'
    : 'It does not keep them out: a holder, or anyone else who may sign up, can come back unless you ban them first.'
  return (
    <>
      <Title
        about={`Joined ${formatTime(user.createdAt)}`}
        action={user.disabledAt && <span className="badge bad">Banned</span>}
      >
        {nameOf(user)}
      </Title>
      <Failure error={error} />
      {warning && (
        <p className="note" role="status">
          {warning}
        </p>
      )}
      <div className="columns">
        <Wallets user={user} />
        <Roles user={user} change={change} />
      </div>
      <Section title="Devices" about="Live sessions and API tokens.">
        <PagedList<ListedSession>
          path="/sessions"
          filter={{ user: user.id, live: 'true' }}
          version={version}
          empty="Not signed in anywhere."
        >
          {(session) => (
            <SessionRow
              key={session.id}
              session={session}
              onRevoke={() => change('DELETE', `/sessions/${session.id}`)}
            />
          )}
        </PagedList>
      </Section>
      <Section title="Access" about="A ban ends every session, and outlives erasure.">
        <div className="actions">
          <button type="button" onClick={() => change('DELETE', `${path}/sessions`)}>
            End all sessions
          </button>
          {user.disabledAt ? (
            <button type="button" onClick={() => change('PATCH', path, { disabled: false })}>
              Lift the ban
            </button>
          ) : (
            <Confirm
              label="Ban"
              warning="They will be signed out everywhere, and their API tokens will stop for good."
              onConfirm={() => change('PATCH', path, { disabled: true })}
            />
          )}
          <Confirm
            label="Erase"
            warning={`This deletes the user, and blanks their accounts in the audit trail. It cannot be undone. ${comingBack}`}
            onConfirm={erase}
          />
        </div>
      </Section>
      <Section title="History" about="From the audit trail, newest first.">
        <AuditList filter={{ user: user.id }} version={version} />
      </Section>
    </>
  )
}

function Wallets({ user }: { user: ManagedUser }): ReactElement {
  const details = { Id: user.id, Email: user.email && `${user.email} (not verified)`, 'ENS name': user.ensName }
  return (
    <Section title="Wallets" about="Any of these signs this user in.">
      <ul className="rows">
        {user.accounts.map(({ account, address }) => (
          <li key={account}>
            <Identicon address={address} />
            <div className="mono">{showAccount(account)}</div>
            <CopyButton text={address} label="Copy address" isIcon />
          </li>
        ))}
      </ul>
      <Facts facts={details} />
    </Section>
  )
}

function Roles({ user, change }: { user: ManagedUser; change: Change }): ReactElement {
  const path = `/users/${user.id}/roles`
  const earned = user.currentRoles.filter((role) => !user.roles.includes(role))
  const checked = user.rolesCheckedAt ? ` The rules were last checked ${formatTime(user.rolesCheckedAt)}.` : ''
  return (
    <Section title="Roles" about={`A grant holds from this user's next request.${checked}`}>
      {user.roles.length + earned.length === 0 && <p className="muted">None yet.</p>}
      <ul className="rows">
        {user.roles.map((role) => (
          <li key={role}>
            <div>{role}</div>
            <span className="badge">Granted</span>
            <button
              type="button"
              className="bare"
              aria-label={`Take back ${role}`}
              onClick={() => change('DELETE', `${path}?role=${role}`)}
            >
              <Icon name="close" />
            </button>
          </li>
        ))}
        {earned.map((role) => (
          <li key={role}>
            <div>{role}</div>
            <span className="badge">By a rule</span>
          </li>
        ))}
      </ul>
      <Form key={user.roles.join()} onSubmit={(read) => change('POST', path, { role: read('role') })}>
        <div className="row inline">
          <RolePicker label="Role to grant" name="role" allowsNew />
          <button type="submit">Grant</button>
        </div>
      </Form>
    </Section>
  )
}

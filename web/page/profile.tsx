import type { ReactElement } from 'react'
import type { Identity } from '../../src/identity.ts'
import { showAccount } from '../../src/message/chain-names.ts'
import { useWalletgate } from '../../src/ui/context.tsx'
import { Field, Form, Submit } from '../shared/form.tsx'
import { Section } from '../shared/parts.tsx'

export function Profile({ identity: { user, session } }: { identity: Identity }): ReactElement {
  const { request, refresh } = useWalletgate()

  async function save(read: (name: string) => string): Promise<string> {
    await request('PATCH', '/user', { name: read('name') || null, email: read('email') || null })
    await refresh()
    return 'Your profile is saved.'
  }

  return (
    <Section title="Profile" about="Your name and email are optional, and are never used to sign in.">
      <dl>
        <dt>Address</dt>
        <dd className="mono" translate="no">
          {showAccount(session.account)}
        </dd>
        <dt>Signed in with</dt>
        <dd>{session.method === 'key' ? "The wallet's key" : 'A smart account'}</dd>
        {user.ensName && (
          <>
            <dt>ENS name</dt>
            <dd translate="no">{user.ensName}</dd>
          </>
        )}
        {session.roles.length > 0 && (
          <>
            <dt>Roles</dt>
            <dd translate="no">{session.roles.join(', ')}</dd>
          </>
        )}
      </dl>
      <Form keepAs="profile" onSubmit={save}>
        <div className="row">
          <Field label="Name" name="name" autoComplete="name" maxLength={100} defaultValue={user.name ?? ''} />
          <Field label="Email" name="email" type="email" autoComplete="email" defaultValue={user.email ?? ''} />
        </div>
        <div className="actions">
          <Submit>Save profile</Submit>
        </div>
      </Form>
    </Section>
  )
}

import { type ReactElement, useState } from 'react'
import type { Identity } from '../../src/identity.ts'
import { useWalletgate } from '../../src/ui/context.tsx'
import { Failure } from '../shared/actions.tsx'
import { Field, Form } from '../shared/form.tsx'
import { Section } from '../shared/parts.tsx'
import { useAction } from '../shared/use-action.ts'

export function Profile({ identity: { user, session } }: { identity: Identity }): ReactElement {
  const { request, refresh } = useWalletgate()
  const { error, run } = useAction()
  const [isSaved, setSaved] = useState(false)

  async function save(read: (name: string) => string): Promise<void> {
    setSaved(false)
    await request('PATCH', '/user', { name: read('name') || null, email: read('email') || null })
    await refresh()
    setSaved(true)
  }

  return (
    <Section title="Profile" about="Your name and email are optional, and are never used to sign in.">
      <dl>
        <dt>Address</dt>
        <dd className="mono">{session.address}</dd>
        <dt>Signed in with</dt>
        <dd>{session.method === 'key' ? "The wallet's key" : `A smart account on chain ${session.chainId}`}</dd>
        {user.ensName && (
          <>
            <dt>ENS name</dt>
            <dd>{user.ensName}</dd>
          </>
        )}
        {session.roles.length > 0 && (
          <>
            <dt>Roles</dt>
            <dd>{session.roles.join(', ')}</dd>
          </>
        )}
      </dl>
      <Form onSubmit={(read) => run(() => save(read))}>
        <Failure error={error} />
        <div className="row">
          <Field
            label="Name"
            name="name"
            autoComplete="name"
            maxLength={100}
            defaultValue={user.name ?? ''}
            onChange={() => setSaved(false)}
          />
          <Field
            label="Email"
            name="email"
            type="email"
            autoComplete="email"
            defaultValue={user.email ?? ''}
            onChange={() => setSaved(false)}
          />
        </div>
        <div className="actions">
          <button type="submit">Save profile</button>
          <span className="muted" role="status">
            {isSaved && 'Saved.'}
          </span>
        </div>
      </Form>
    </Section>
  )
}

import type { ReactElement } from 'react'
import type { Session } from '../../src/identity.ts'
import { useWalletgate } from '../../src/ui/context.tsx'
import { LoadFailure } from '../shared/actions.tsx'
import { Field, Form, Labelled, Submit } from '../shared/form.tsx'
import { NewSecret, Section } from '../shared/parts.tsx'
import { SessionRow } from '../shared/session-row.tsx'
import { useKept } from '../shared/use-kept.ts'
import type { SessionListing } from './sessions.tsx'
import { useRemove } from './use-remove.ts'

const DAY_SECONDS = 86_400

export function Tokens({ session, listing }: { session: Session; listing: SessionListing }): ReactElement {
  const { request } = useWalletgate()
  const remove = useRemove(listing)
  const [created, setCreated] = useKept<{ token: string; session: Session } | undefined>('new token', undefined)
  const tokens = listing.reply?.sessions.filter(({ isUserCreated }) => isUserCreated) ?? []

  async function create(read: (name: string) => string): Promise<void> {
    const expiryDurationSeconds = Number(read('days')) * DAY_SECONDS || null
    setCreated(await request('POST', '/sessions', { name: read('name'), expiryDurationSeconds }))
    await listing.reload()
  }

  async function revoke(id: string): Promise<void> {
    await remove(`/sessions/${id}`)
    if (created?.session.id === id) setCreated(undefined)
  }

  return (
    <Section title="API tokens" about="Let a script or a service use your account without your wallet.">
      {created ? (
        <NewSecret
          kind="token"
          of={created.session.name ?? ''}
          value={created.token}
          onDone={() => setCreated(undefined)}
        />
      ) : session.isHandedOff ? null : (
        <Form keepAs="token" onSubmit={create}>
          <div className="row">
            <Field label="Token name" name="name" maxLength={100} placeholder="Deploy script" required />
            <Labelled label="Expires">
              {(aria) => (
                <select name="days" defaultValue="30" {...aria}>
                  <option value="1">In a day</option>
                  <option value="7">In a week</option>
                  <option value="30">In 30 days</option>
                  {session.method === 'key' && <option value="365">In a year</option>}
                  {session.method === 'key' && <option value="0">Never</option>}
                </select>
              )}
            </Labelled>
          </div>
          <div className="actions">
            <Submit>Create token</Submit>
          </div>
        </Form>
      )}
      <LoadFailure of={listing} />
      {tokens.length > 0 && (
        <ul className="rows">
          {tokens.map((token) => (
            <SessionRow key={token.id} session={token} onRevoke={() => revoke(token.id)} />
          ))}
        </ul>
      )}
    </Section>
  )
}

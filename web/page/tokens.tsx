import { type ReactElement, useState } from 'react'
import type { ListedSession, Session } from '../../src/identity.ts'
import { useWalletgate } from '../../src/ui/context.tsx'
import { Failure } from '../shared/actions.tsx'
import { Field, Form } from '../shared/form.tsx'
import { NewSecret, Section } from '../shared/parts.tsx'
import { SessionRow } from '../shared/session-row.tsx'
import { useAction } from '../shared/use-action.ts'

const DAY_SECONDS = 86_400

export function Tokens({ tokens, reload }: { tokens: ListedSession[]; reload(): Promise<void> }): ReactElement {
  const { request, session } = useWalletgate()
  const { error, run } = useAction()
  const [created, setCreated] = useState<{ token: string; session: Session }>()

  async function create(read: (name: string) => string): Promise<void> {
    const expiryDurationSeconds = Number(read('days')) * DAY_SECONDS || null
    setCreated(await request('POST', '/sessions', { name: read('name'), expiryDurationSeconds }))
    await reload()
  }

  async function revoke(id: string): Promise<void> {
    await request('DELETE', `/sessions/${id}`).finally(reload)
    if (created?.session.id === id) setCreated(undefined)
  }

  return (
    <Section title="API tokens" about="Let a script or a service use your account without your wallet.">
      <Failure error={error} />
      {created ? (
        <NewSecret kind="token" value={created.token} onDone={() => setCreated(undefined)} />
      ) : session?.isHandedOff ? null : (
        <Form onSubmit={(read) => run(() => create(read))}>
          <div className="row">
            <Field label="Token name" name="name" maxLength={100} placeholder="Deploy script" required />
            <label>
              Expires
              <select name="days" defaultValue="30">
                <option value="1">In a day</option>
                <option value="7">In a week</option>
                <option value="30">In 30 days</option>
                {session?.method === 'key' && <option value="365">In a year</option>}
                {session?.method === 'key' && <option value="0">Never</option>}
              </select>
            </label>
          </div>
          <div className="actions">
            <button type="submit">Create token</button>
          </div>
        </Form>
      )}
      {tokens.length > 0 && (
        <ul className="rows">
          {tokens.map((token) => (
            <SessionRow key={token.id} session={token} onRevoke={() => run(() => revoke(token.id))} />
          ))}
        </ul>
      )}
    </Section>
  )
}

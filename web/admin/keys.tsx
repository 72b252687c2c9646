import { type ReactElement, useState } from 'react'
import type { AdminKey } from '../../src/engine/admin/admin-keys.ts'
import { useWalletgate } from '../../src/ui/context.tsx'
import { Confirm, Failure, Field, Form, LoadFailure, NewSecret } from '../shared/parts.tsx'
import { formatTime } from '../shared/session-row.tsx'
import { useAction } from '../shared/use-action.ts'
import { useReply } from '../shared/use-reply.ts'
import { Title } from './parts.tsx'

export function Keys(): ReactElement {
  const { request } = useWalletgate()
  const { error, run } = useAction()
  const listing = useReply<{ keys: AdminKey[] }>('/admin/keys')
  const [created, setCreated] = useState<{ key: string }>()
  const create = (name: string): Promise<void> =>
    run(() => request<{ key: string }>('POST', '/admin/keys', { name }).then(setCreated).then(listing.reload))
  const revoke = (id: string): Promise<void> =>
    run(() => request('DELETE', `/admin/keys/${id}`).finally(listing.reload))

  return (
    <>
      <Title about="A program sends one as a bearer token. It opens the admin API, and nothing else.">Admin keys</Title>
      <div className="card">
        <Failure error={error} />
        <LoadFailure of={listing} />
        {created ? (
          <NewSecret kind="key" value={created.key} onDone={() => setCreated(undefined)} />
        ) : (
          <Form onSubmit={(read) => create(read('name'))}>
            <div className="row inline">
              <Field label="Key name, such as what it is for" name="name" maxLength={100} required />
              <button type="submit" className="primary">
                Create key
              </button>
            </div>
          </Form>
        )}
        <ul className="rows">
          {listing.reply?.keys.map(({ id, name, createdAt }) => (
            <li key={id} className="actions">
              <div>
                <strong>{name}</strong>
                <p className="muted">
                  Made {formatTime(createdAt)} · {id}
                </p>
              </div>
              <Confirm
                label="Revoke"
                warning="Programs that use this key will be refused at once."
                onConfirm={() => revoke(id)}
              />
            </li>
          ))}
        </ul>
      </div>
    </>
  )
}

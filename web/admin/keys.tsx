import type { ReactElement } from 'react'
import type { AdminKey } from '../../src/engine/admin/admin-keys.ts'
import { useWalletgate } from '../../src/ui/context.tsx'
import { Action, LoadState } from '../shared/actions.tsx'
import { Field, Form, Submit } from '../shared/form.tsx'
import { NewSecret } from '../shared/parts.tsx'
import { formatTime } from '../shared/session-row.tsx'
import { useKept } from '../shared/use-kept.ts'
import { useReply } from '../shared/use-reply.ts'
import { Title } from './parts.tsx'

export function Keys(): ReactElement {
  const { request } = useWalletgate()
  const listing = useReply<{ keys: AdminKey[] }>('/admin/keys')
  const [created, setCreated] = useKept<{ id: string; key: string; name: string } | undefined>(
    'new admin key',
    undefined,
  )

  async function create(name: string): Promise<string> {
    setCreated({ ...(await request<{ id: string; key: string }>('POST', '/admin/keys', { name })), name })
    await listing.reload()
    return `The key "${name}" is made.`
  }

  async function revoke({ id, name }: Pick<AdminKey, 'id' | 'name'>): Promise<string> {
    await request('DELETE', `/admin/keys/${id}`)
    if (created?.id === id) setCreated(undefined)
    await listing.reload()
    return `The key "${name}" is revoked.`
  }

  return (
    <>
      <Title about="A program sends one as a bearer token. It opens the admin API, and nothing else.">Admin keys</Title>
      <div className="card">
        {created ? (
          <NewSecret kind="key" of={created.name} value={created.key} onDone={() => setCreated(undefined)} />
        ) : (
          <Form keepAs="admin key" onSubmit={(read) => create(read('name'))}>
            <div className="row inline">
              <Field label="Key name, such as what it is for" name="name" maxLength={100} required />
              <Submit className="primary">Create key</Submit>
            </div>
          </Form>
        )}
        <LoadState of={listing} />
        <ul className="rows">
          {listing.reply?.keys.map(({ id, name, createdAt }) => (
            <li key={id} className="actions">
              <div>
                <strong translate="no">{name}</strong>
                <p className="muted">
                  Made {formatTime(createdAt)} · <span translate="no">{id}</span>
                </p>
              </div>
              <Action
                className="danger"
                warning="Programs that use this key will be refused at once."
                onPress={() => revoke({ id, name })}
              >
                Revoke
              </Action>
            </li>
          ))}
        </ul>
      </div>
    </>
  )
}

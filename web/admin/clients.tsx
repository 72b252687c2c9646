import { type ReactElement, useRef } from 'react'
import type { Client, ClientCredentials } from '../../src/engine/admin/clients.ts'
import { useWalletgate } from '../../src/ui/context.tsx'
import { Action, LoadState } from '../shared/actions.tsx'
import { Field, Form, Submit } from '../shared/form.tsx'
import { NewSecret, Section } from '../shared/parts.tsx'
import { config } from '../shared/site.tsx'
import { useKept } from '../shared/use-kept.ts'
import { useReply } from '../shared/use-reply.ts'
import { Facts, Title, useFormName, useWarning } from './parts.tsx'
import { RolePicker } from './role-picker.tsx'

interface Secret {
  id: string
  name: string
  value: string
}

type Change = (method: string, app: { id?: string; name: string }, path?: string, body?: object) => Promise<void>

export function Clients(): ReactElement {
  const { request } = useWalletgate()
  const listing = useReply<{ clients: Client[] }>('/admin/clients')
  const [secrets, setSecrets] = useKept<Secret[]>('new client secrets', [])
  // Two can be on their way at once, and neither may displace the other.
  const latest = useRef(secrets)
  latest.current = secrets
  const others = (id: string | undefined): Secret[] => latest.current.filter((secret) => secret.id !== id)
  const [warning, setWarning] = useWarning()

  const change: Change = async (method, { id, name }, path = '', body) => {
    const url = `/admin/clients${id ? `/${id}` : ''}${path}`
    const reply = await request<Partial<ClientCredentials> & { warning?: string }>(method, url, body)
    // First, so that nothing moves once the secret has been scrolled to.
    await listing.reload()
    setWarning(reply.warning)
    if (reply.id && reply.secret) setSecrets([...others(reply.id), { id: reply.id, name, value: reply.secret }])
    if (method === 'DELETE') setSecrets(others(id))
  }

  return (
    <>
      <Title about={`They sign in through OpenID Connect. The issuer is ${location.origin}${config.pathPrefix}`}>
        Apps
      </Title>
      {warning}
      {secrets.map(({ id, name, value }) => (
        <div key={id} className="card">
          <NewSecret kind="client secret" of={name} value={value} onDone={() => setSecrets(others(id))} />
          <Facts facts={{ 'Client id': id }} verbatim={['Client id']} />
        </div>
      ))}
      <LoadState of={listing} />
      {listing.reply?.clients.map((client) => (
        <ClientCard key={client.id} client={client} change={change} />
      ))}
      <Section title="Add an app" about="Its own settings name the redirect URI. Separate several with spaces.">
        <ClientForm change={change} />
      </Section>
    </>
  )
}

function ClientCard({ client, change }: { client: Client; change: Change }): ReactElement {
  const { id, name, role } = client
  const [isEditing, setEditing] = useKept(`editing app ${id}`, false)

  if (isEditing) {
    return (
      <Section title={name} about="Its id and secret stay. Anyone who lacks a new role is signed out of it.">
        <ClientForm client={client} change={change} onClose={() => setEditing(false)} />
      </Section>
    )
  }
  return (
    <Section title={name} about={role ? 'Only for those with its role.' : 'For anyone who can sign in.'}>
      <Details client={client} />
      <div className="actions">
        <button type="button" onClick={() => setEditing(true)}>
          Edit
        </button>
        {!client.isPublic && (
          <Action
            className="danger"
            warning="The app cannot sign anyone in until it has the new one."
            onPress={() => change('POST', client, '/secret').then(() => `The secret of "${name}" is replaced.`)}
          >
            Replace the secret
          </Action>
        )}
        <Action
          className="danger"
          warning="All of its tokens stop at once, and its users are signed out of it if it takes logouts."
          onPress={() => change('DELETE', client).then(() => `The app "${name}" is removed.`)}
        >
          Remove
        </Action>
      </div>
    </Section>
  )
}

function Details({ client }: { client: Client }): ReactElement {
  const details = {
    'Client id': client.id,
    'Required role': client.role,
    'Redirect URIs': client.redirectUris.join(' '),
    'After signing out': client.postLogoutUris.join(' '),
    'Back-channel logout': client.backchannelLogoutUri,
  }
  const kind = `${client.isPublic ? 'Public, with PKCE' : 'With a secret'}${client.skipsConsent ? ', and asks no consent' : ''}`
  return <Facts facts={{ ...details, Kind: kind }} verbatim={Object.keys(details)} />
}

interface ClientFormProps {
  /** The app to edit. Without one, the form adds an app. */
  client?: Client
  change: Change
  onClose?(): void
}

function ClientForm({ client, change, onClose }: ClientFormProps): ReactElement {
  const [form, emptyForm] = useFormName(`app ${client?.id ?? 'new'}`)
  const uris = (text: string): string[] => text.split(/\s+/).filter(Boolean)

  function close(): void {
    emptyForm()
    onClose?.()
  }

  async function save(read: (name: string) => string): Promise<string> {
    const name = read('name')
    await change(client ? 'PATCH' : 'POST', { id: client?.id, name }, '', {
      name,
      redirectUris: uris(read('redirectUris')),
      role: read('role') || null,
      postLogoutUris: uris(read('postLogoutUris')),
      backchannelLogoutUri: read('backchannelLogoutUri') || null,
      skipsConsent: read('skip') !== '',
      ...(!client && { isPublic: read('public') !== '' }),
    })
    close()
    return `The app "${name}" is ${client ? 'saved' : 'added'}.`
  }

  return (
    <Form key={form} keepAs={form} onSubmit={save}>
      <div className="row">
        <Field label="App name" name="name" maxLength={100} defaultValue={client?.name} autoFocus={!!client} required />
        <RolePicker label="Required role" name="role" none="Anyone who can sign in" defaultValue={client?.role ?? ''} />
      </div>
      <Field label="Redirect URIs" name="redirectUris" defaultValue={client?.redirectUris.join(' ')} required />
      <div className="row">
        <Field
          label="URIs after signing out (optional)"
          name="postLogoutUris"
          defaultValue={client?.postLogoutUris.join(' ')}
        />
        <Field
          label="Back-channel logout URI (optional)"
          name="backchannelLogoutUri"
          defaultValue={client?.backchannelLogoutUri ?? ''}
        />
      </div>
      {!client && (
        <Field
          label="Public: it runs in a browser or on a phone, and can keep no secret"
          name="public"
          type="checkbox"
        />
      )}
      <Field
        label="Skip consent: it is an app of your own"
        name="skip"
        type="checkbox"
        defaultChecked={client?.skipsConsent}
      />
      <div className="actions">
        <Submit className="primary">{client ? 'Save' : 'Add app'}</Submit>
        {onClose && (
          <button type="button" onClick={close}>
            Cancel
          </button>
        )}
      </div>
    </Form>
  )
}

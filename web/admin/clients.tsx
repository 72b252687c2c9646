import { type ReactElement, useState } from 'react'
import type { Client, ClientCredentials } from '../../src/engine/admin/clients.ts'
import { useWalletgate } from '../../src/ui/context.tsx'
import { Failure, LoadFailure } from '../shared/actions.tsx'
import { Field, Form } from '../shared/form.tsx'
import { Confirm, NewSecret, Section } from '../shared/parts.tsx'
import { config } from '../shared/site.tsx'
import { useAction } from '../shared/use-action.ts'
import { useReply } from '../shared/use-reply.ts'
import { Facts, Title } from './parts.tsx'
import { RolePicker } from './role-picker.tsx'

type Change = (method: string, path: string, body?: object) => Promise<void>

export function Clients(): ReactElement {
  const { request } = useWalletgate()
  const listing = useReply<{ clients: Client[] }>('/admin/clients')
  const [secret, setSecret] = useState<string | null>()
  // It empties the form after each app. The listing must not, since it can arrive while someone is typing.
  const [added, setAdded] = useState(0)
  const change: Change = async (method, path, body) => {
    const reply = await request<Partial<ClientCredentials>>(method, `/admin/clients${path}`, body)
    if (reply.secret) setSecret(reply.secret)
    await listing.reload()
  }

  return (
    <>
      <Title about={`They sign in through OpenID Connect. The issuer is ${location.origin}${config.pathPrefix}`}>
        Apps
      </Title>
      <LoadFailure of={listing} />
      {secret && <NewSecret key={secret} kind="client secret" value={secret} onDone={() => setSecret(null)} />}
      {listing.reply?.clients.map((client) => (
        <ClientCard key={client.id} client={client} change={change} />
      ))}
      <Section title="Add an app" about="Its own settings name the redirect URI. Separate several with spaces.">
        <ClientForm key={added} save={(body) => change('POST', '', body).then(() => setAdded(added + 1))} />
      </Section>
    </>
  )
}

function ClientCard({ client, change }: { client: Client; change: Change }): ReactElement {
  const { error, run } = useAction()
  const [isEditing, setEditing] = useState(false)
  const about = client.role ? `For those with the role ${client.role}.` : 'For anyone who can sign in.'
  const close = (): void => setEditing(false)
  if (isEditing) {
    return (
      <Section title={client.name} about="Its id and secret stay. Anyone who lacks a new role is signed out of it.">
        <ClientForm
          client={client}
          save={(body) => change('PATCH', `/${client.id}`, body).then(close)}
          onCancel={close}
        />
      </Section>
    )
  }
  return (
    <Section title={client.name} about={about}>
      <Details client={client} />
      <Failure error={error} />
      <div className="actions">
        <button type="button" onClick={() => setEditing(true)}>
          Edit
        </button>
        {!client.isPublic && (
          <Confirm
            label="Replace the secret"
            warning="The app cannot sign anyone in until it has the new one."
            onConfirm={() => run(() => change('POST', `/${client.id}/secret`))}
          />
        )}
        <Confirm
          label="Remove"
          warning="All of its tokens stop at once, and its users are signed out of it if it takes logouts."
          onConfirm={() => run(() => change('DELETE', `/${client.id}`))}
        />
      </div>
    </Section>
  )
}

function Details({ client }: { client: Client }): ReactElement {
  const details = {
    'Client id': client.id,
    'Redirect URIs': client.redirectUris.join(' '),
    'After signing out': client.postLogoutUris.join(' '),
    'Back-channel logout': client.backchannelLogoutUri,
    Kind: `${client.isPublic ? 'Public, with PKCE' : 'With a secret'}${client.skipsConsent ? ', and asks no consent' : ''}`,
  }
  return <Facts facts={details} />
}

interface ClientFormProps {
  /** The app to edit. Without one, the form adds an app. */
  client?: Client
  save(body: object): Promise<void>
  onCancel?(): void
}

function ClientForm({ client, save, onCancel }: ClientFormProps): ReactElement {
  const { error, run } = useAction()
  const uris = (text: string): string[] => text.split(/\s+/).filter(Boolean)
  const toBody = (read: (name: string) => string): object => ({
    name: read('name'),
    redirectUris: uris(read('redirect')),
    role: read('role') || null,
    postLogoutUris: uris(read('postLogout')),
    backchannelLogoutUri: read('backchannel') || null,
    skipsConsent: read('skip') !== '',
    ...(!client && { isPublic: read('public') !== '' }),
  })
  return (
    <Form onSubmit={(read) => run(() => save(toBody(read)))}>
      <div className="row">
        <Field label="App name" name="name" maxLength={100} defaultValue={client?.name} autoFocus={!!client} required />
        <RolePicker label="Required role" name="role" none="Anyone who can sign in" defaultValue={client?.role ?? ''} />
      </div>
      <Field label="Redirect URIs" name="redirect" defaultValue={client?.redirectUris.join(' ')} required />
      <div className="row">
        <Field
          label="URIs after signing out (optional)"
          name="postLogout"
          defaultValue={client?.postLogoutUris.join(' ')}
        />
        <Field
          label="Back-channel logout URI (optional)"
          name="backchannel"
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
      <Failure error={error} />
      <div className="actions">
        <button type="submit" className="primary">
          {client ? 'Save' : 'Add app'}
        </button>
        {onCancel && (
          <button type="button" onClick={onCancel}>
            Cancel
          </button>
        )}
      </div>
    </Form>
  )
}

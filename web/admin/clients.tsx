import { type ReactElement, useState } from 'react'
import type { Client, ClientCredentials } from '../../src/engine/admin/clients.ts'
import { useWalletgate } from '../../src/ui/context.tsx'
import { Confirm, Failure, Field, Form, LoadFailure, NewSecret, Section } from '../shared/parts.tsx'
import { config } from '../shared/site.tsx'
import { useAction } from '../shared/use-action.ts'
import { useReply } from '../shared/use-reply.ts'
import { Facts, Title } from './parts.tsx'

export function Clients(): ReactElement {
  const { request } = useWalletgate()
  const { error, run } = useAction()
  const listing = useReply<{ clients: Client[] }>('/admin/clients')
  const [secret, setSecret] = useState<string | null>()
  const change = (method: string, path: string, body?: object): Promise<void> =>
    run(async () => {
      setSecret((await request<Partial<ClientCredentials>>(method, `/admin/clients${path}`, body)).secret)
      await listing.reload()
    })

  return (
    <>
      <Title about={`They sign in through OpenID Connect. The issuer is ${location.origin}${config.pathPrefix}`}>
        Apps
      </Title>
      <Failure error={error} />
      <LoadFailure of={listing} />
      {secret && <NewSecret key={secret} kind="client secret" value={secret} onDone={() => setSecret(null)} />}
      {listing.reply?.clients.map((client) => (
        <Section
          key={client.id}
          title={client.name}
          about={client.role ? `For those with the role ${client.role}.` : 'For anyone who can sign in.'}
        >
          <Details client={client} />
          <div className="actions">
            {!client.isPublic && (
              <Confirm
                label="Replace the secret"
                warning="The app cannot sign anyone in until it has the new one."
                onConfirm={() => change('POST', `/${client.id}/secret`)}
              />
            )}
            <Confirm
              label="Remove"
              warning="All of its tokens stop at once."
              onConfirm={() => change('DELETE', `/${client.id}`)}
            />
          </div>
        </Section>
      ))}
      <NewClient key={listing.reply?.clients.length} onAdd={(body) => change('POST', '', body)} />
    </>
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

function NewClient({ onAdd }: { onAdd(body: object): void }): ReactElement {
  const uris = (text: string): string[] => text.split(/\s+/).filter(Boolean)
  const submit = (read: (name: string) => string): void =>
    onAdd({
      name: read('name'),
      redirectUris: uris(read('redirect')),
      role: read('role') || null,
      postLogoutUris: uris(read('postLogout')),
      backchannelLogoutUri: read('backchannel') || null,
      isPublic: read('public') !== '',
      skipsConsent: read('skip') !== '',
    })
  return (
    <Section title="Add an app" about="Its own settings name the redirect URI. Separate several with spaces.">
      <Form onSubmit={submit}>
        <div className="row">
          <Field label="App name" name="name" maxLength={100} placeholder="Grafana" required />
          <Field label="Redirect URIs" name="redirect" placeholder="https://app.example/callback" required />
        </div>
        <div className="row">
          <Field label="Required role" name="role" placeholder="None" />
          <Field label="URIs after signing out" name="postLogout" placeholder="None" />
          <Field label="Back-channel logout URI" name="backchannel" placeholder="None" />
        </div>
        <Field
          label="Public: it runs in a browser or on a phone, and can keep no secret"
          name="public"
          type="checkbox"
        />
        <Field label="Skip consent: it is an app of your own" name="skip" type="checkbox" />
        <div className="actions">
          <button type="submit" className="primary">
            Add app
          </button>
        </div>
      </Form>
    </Section>
  )
}

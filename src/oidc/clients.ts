// Apps as the provider sees them, and where each may have a browser sent.
import type { AdapterPayload } from 'oidc-provider'
import type { Engine } from '../engine/core/engine.ts'
import type { ClientRecord } from '../engine/core/store/clients.ts'
import { printable } from '../errors.ts'
import type { UnregisteredUri } from '../page-data.ts'
import { isId } from '../util/id.ts'

const LOOPBACK_PORT = /(?<=^http:\/\/(?:localhost|127\.0\.0\.1|\[::1\])):\d{1,5}(?=[/?]|$)/i

export async function findClient({ store }: Engine, id: unknown): Promise<ClientRecord | undefined> {
  return isId(id) ? store.findClient(id) : undefined
}

/** The match is exact, but a public client may listen on any port of loopback (RFC 8252, 7.3). */
export function isRegistered(client: ClientRecord, list: 'redirectUris' | 'postLogoutUris', uri: string): boolean {
  const comparable = (text: string): string => (client.secretHash === null ? text.replace(LOOPBACK_PORT, '') : text)
  return URL.canParse(uri) && client[list].split(' ').map(comparable).includes(comparable(uri))
}

export function describeUnregistered(client: ClientRecord | undefined, uri: string): UnregisteredUri {
  return { uri: printable(uri.slice(0, 2000)), app: client && { id: client.id, name: client.name } }
}

export function toMetadata({ id, secretHash, redirectUris }: ClientRecord): AdapterPayload {
  return {
    client_id: id,
    client_secret: secretHash ?? undefined,
    token_endpoint_auth_method: secretHash === null ? 'none' : 'client_secret_basic',
    grant_types: ['authorization_code', 'refresh_token'],
    redirect_uris: redirectUris.split(' '),
    require_auth_time: true,
  }
}

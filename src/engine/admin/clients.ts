import { sha256Hex } from '#digest'
import { AuthError, quote } from '../../errors.ts'
import { moveCredentials } from '../../util/basic-auth.ts'
import { createId } from '../../util/id.ts'
import { randomSecret } from '../../util/random.ts'
import { isWebhookUrl } from '../core/config.ts'
import { readInput } from '../core/inputs.ts'
import { toTime } from '../core/public-shapes.ts'
import type { ClientRecord } from '../core/store/clients.ts'
import { type Operator, stampOf } from './operator.ts'

export interface Client {
  id: string
  name: string
  redirectUris: string[]
  isPublic: boolean
  role: string | null
  skipsConsent: boolean
  postLogoutUris: string[]
  backchannelLogoutUri: string | null
  createdAt: string
}

/** The secret is given this once. A public client has none. */
export interface ClientCredentials {
  id: string
  secret: string | null
}

const UNSAFE_SCHEME = /^(?:about|blob|data|file|filesystem|ftp|javascript|mailto|vbscript|view-source|wss?):/i

export async function addClient(operator: Operator, input: unknown): Promise<ClientCredentials> {
  const { name, redirectUris, isPublic, role, skipsConsent, postLogoutUris, backchannelLogoutUri } = readInput(
    'client',
    input,
  )
  const uris = [...redirectUris, ...(postLogoutUris ?? [])]
  for (const uri of uris) checkUri(uri, isPublic === true && uris.every(suitsInstalledApps))
  if (
    backchannelLogoutUri != null &&
    (!isWebhookUrl(backchannelLogoutUri) || moveCredentials(backchannelLogoutUri).headers.authorization)
  ) {
    throw new AuthError(
      'BAD_REQUEST',
      'The back-channel logout URI must be an http(s) URL with no user name or password.',
    )
  }
  const [id, secret, stamp] = [createId(), isPublic ? null : randomSecret(), stampOf(operator)]
  const record: ClientRecord = {
    id,
    name,
    secretHash: secret && sha256Hex(secret),
    redirectUris: redirectUris.join(' '),
    postLogoutUris: postLogoutUris?.join(' ') ?? '',
    backchannelLogoutUri: backchannelLogoutUri ?? null,
    role: role ?? null,
    skipsConsent: skipsConsent ? 1 : 0,
    createdAt: stamp.at,
  }
  await operator.engine.store.addClient(record, stamp)
  return { id, secret }
}

export async function listClients({ engine }: Operator): Promise<Client[]> {
  return (await engine.store.listClients()).map(toClient)
}

export async function removeClient(operator: Operator, idOrName: string): Promise<void> {
  await operator.engine.store.removeClient((await findClient(operator, idOrName)).id, stampOf(operator))
}

export async function rotateClientSecret(operator: Operator, idOrName: string): Promise<ClientCredentials> {
  const { id, isPublic } = await findClient(operator, idOrName)
  if (isPublic) throw new AuthError('BAD_REQUEST', 'A public client has no secret.')
  const secret = randomSecret()
  await operator.engine.store.setClientSecret(id, sha256Hex(secret), stampOf(operator))
  return { id, secret }
}

export function toClient({ secretHash, ...record }: ClientRecord): Client {
  return {
    ...record,
    isPublic: secretHash === null,
    skipsConsent: record.skipsConsent === 1,
    redirectUris: record.redirectUris.split(' '),
    postLogoutUris: record.postLogoutUris.split(' ').filter(Boolean),
    createdAt: toTime(record.createdAt),
  }
}

/** RFC 8252: a scheme of the app's own, https, or plain http on loopback alone. */
export function suitsInstalledApps(uri: string): boolean {
  const isLoopback = /^https?:\/\/(?:localhost|127\.0\.0\.1|\[::1\])(?:[:/?]|$)/i.test(uri)
  return /^http:/i.test(uri) ? isLoopback : !isLoopback
}

function checkUri(uri: string, mayHaveOwnScheme: boolean): void {
  const refuse = (rule: string): never => {
    throw new AuthError('BAD_REQUEST', `${quote(uri)} ${rule}.`)
  }
  if (!/^[a-z][\w+.-]*:\/[!-~]*$/i.test(uri) || !URL.canParse(uri))
    refuse('must be a whole URL in ASCII, such as https://app.example/callback')
  if (/[#*]/.test(uri)) refuse('must be exact, with no * and no #')
  if (UNSAFE_SCHEME.test(uri)) refuse('has a scheme that no app can be reached by')
  if (!/^https?:\/\//i.test(uri) && !mayHaveOwnScheme) {
    refuse("has an app's own scheme, which is only for a public client whose web URIs are https, or http on loopback")
  }
}

async function findClient(operator: Operator, idOrName: string): Promise<Client> {
  const [client, twin] = (await listClients(operator)).filter(({ id, name }) => id === idOrName || name === idOrName)
  if (!client) throw new AuthError('NOT_FOUND', `There is no client ${quote(idOrName)}.`)
  if (twin) throw new AuthError('BAD_REQUEST', `Several clients are named ${quote(idOrName)}. Give an id.`)
  return client
}

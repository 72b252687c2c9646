import { sha256Hex } from '#digest'
import { AuthError, quote } from '../../errors.ts'
import { moveCredentials } from '../../util/basic-auth.ts'
import { createId } from '../../util/id.ts'
import { randomSecret } from '../../util/random.ts'
import { isWebhookUrl } from '../core/config.ts'
import { type Input, readInput } from '../core/inputs.ts'
import { toTime } from '../core/public-shapes.ts'
import type { ClientChanges, ClientRecord } from '../core/store/clients.ts'
import { checkBackChannelSessions } from '../sessions/back-channel.ts'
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

const BLANK: Required<ClientChanges> = {
  name: '',
  redirectUris: '',
  postLogoutUris: '',
  backchannelLogoutUri: null,
  role: null,
  skipsConsent: 0,
}
const WHOLE_URI = /^(?:https?:\/|(?!https?:)[a-z][\w+.-]*:)\/[!-~]*$/i
const UNSAFE_SCHEME = /^(?:about|blob|data|file|filesystem|ftp|javascript|mailto|vbscript|view-source|wss?):/i

export async function addClient(operator: Operator, input: unknown): Promise<ClientCredentials> {
  const { isPublic, ...fields } = readInput('client', input)
  const [id, secret, stamp] = [createId(), isPublic ? null : randomSecret(), stampOf(operator)]
  const columns = { ...BLANK, ...toColumns(fields) }
  await operator.engine.store.addClient(
    { ...columns, id, secretHash: secret && sha256Hex(secret), createdAt: stamp.at },
    stamp,
  )
  return { id, secret }
}

/** A field that is left out stays, and one that is `null` is cleared. */
export async function editClient(operator: Operator, idOrName: string, input: unknown): Promise<Client> {
  const changes = toColumns(readInput('clientChanges', input))
  if (Object.keys(changes).length === 0) throw new AuthError('BAD_REQUEST', 'Name at least one thing to change.')
  const { id } = await findClient(operator, idOrName)
  await operator.engine.store.changeClient(id, changes, stampOf(operator))
  if (changes.role) await checkBackChannelSessions(operator.engine, id)
  return findClient(operator, id)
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

function toClient({ secretHash, ...record }: ClientRecord): Client {
  return {
    ...record,
    isPublic: secretHash === null,
    skipsConsent: record.skipsConsent === 1,
    redirectUris: record.redirectUris.split(' '),
    postLogoutUris: record.postLogoutUris.split(' ').filter(Boolean),
    createdAt: toTime(record.createdAt),
  }
}

/** The columns of the fields that are given. */
function toColumns(fields: Input<'clientChanges'>): ClientChanges {
  const { name, role, redirectUris, postLogoutUris, backchannelLogoutUri, skipsConsent } = fields
  if (
    backchannelLogoutUri != null &&
    (!isWebhookUrl(backchannelLogoutUri) || moveCredentials(backchannelLogoutUri).headers.authorization)
  ) {
    throw new AuthError(
      'BAD_REQUEST',
      'The back-channel logout URI must be an http(s) URL with no user name or password.',
      { field: 'backchannelLogoutUri' },
    )
  }
  return {
    ...(name !== undefined && { name }),
    ...(role !== undefined && { role }),
    ...(redirectUris !== undefined && { redirectUris: joinUris('redirectUris', redirectUris) }),
    ...(postLogoutUris !== undefined && { postLogoutUris: joinUris('postLogoutUris', postLogoutUris ?? []) }),
    ...(backchannelLogoutUri !== undefined && { backchannelLogoutUri }),
    ...(skipsConsent !== undefined && { skipsConsent: skipsConsent ? 1 : 0 }),
  }
}

function joinUris(field: string, uris: string[]): string {
  for (const uri of uris) {
    const refusal = (rule: string): AuthError => new AuthError('BAD_REQUEST', `${quote(uri)} ${rule}.`, { field })
    if (!WHOLE_URI.test(uri) || !URL.canParse(uri))
      throw refusal('must be a whole URL in ASCII, such as https://app.example/callback')
    if (/[#*]/.test(uri)) throw refusal('must be exact, with no * and no #')
    if (UNSAFE_SCHEME.test(uri)) throw refusal('has a scheme that no app can be reached by')
  }
  return uris.join(' ')
}

async function findClient(operator: Operator, idOrName: string): Promise<Client> {
  const [client, twin] = (await listClients(operator)).filter(({ id, name }) => id === idOrName || name === idOrName)
  if (!client) throw new AuthError('NOT_FOUND', `There is no client ${quote(idOrName)}.`)
  if (twin) throw new AuthError('BAD_REQUEST', `Several clients are named ${quote(idOrName)}. Give an id.`)
  return client
}

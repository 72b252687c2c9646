// The library's storage, on our store.
import { type Adapter, type AdapterPayload, errors } from 'oidc-provider'
import { sha256Hex } from '#digest'
import { suitsInstalledApps, toClient } from '../engine/admin/clients.ts'
import type { Engine } from '../engine/core/engine.ts'
import { seal, unseal } from '../engine/keys/seal.ts'
import { type Actor, authenticateByHash } from '../engine/sessions/authenticate.ts'
import { AuthError } from '../errors.ts'
import { isId } from '../util/id.ts'
import { randomHex } from '../util/random.ts'
import { findLack } from './steps.ts'
import { currentVisit } from './visit.ts'

const nothing = async (): Promise<undefined> => undefined
const UNSTORED: Adapter = {
  upsert: nothing,
  find: nothing,
  findByUid: nothing,
  findByUserCode: nothing,
  consume: nothing,
  destroy: nothing,
  // A token is worth nothing once its grant is destroyed, and is pruned when it expires.
  revokeByGrantId: nothing,
}

export function createAdapter(engine: Engine, kind: string): Adapter {
  // Its session is only ever a view of ours.
  if (kind === 'Session') return UNSTORED
  if (kind === 'Client') return { ...UNSTORED, find: (id) => findClient(engine, id) }
  const artifacts = artifactAdapter(engine, kind)
  if (kind !== 'Grant') return artifacts
  // Tokens, userinfo and introspection all look up the grant, and before anything is spent.
  return { ...artifacts, find: async (id) => ((await findGrantActor(engine, id)) ? artifacts.find(id) : undefined) }
}

/** A grant's id starts with that of its login. */
export function createGrantId(loginId: string): string {
  return `${loginId}.${randomHex()}`
}

export function findGrantActor(engine: Engine, grantId: string): Promise<Actor | undefined> {
  const visit = currentVisit()
  async function find(): Promise<Actor | undefined> {
    await visit.charge?.(grantId)
    const login = await engine.store.findLogin(grantId.slice(0, grantId.indexOf('.')))
    if (!login) return undefined
    try {
      const actor = await authenticateByHash(engine, login.tokenHash)
      return findLack(actor, login.role) ? undefined : actor
    } catch (error) {
      if (error instanceof AuthError && error.status < 500) return undefined
      throw error
    }
  }
  visit.grantActor ??= find()
  return visit.grantActor
}

function artifactAdapter({ config, store }: Engine, kind: string): Adapter {
  const hash = (id: string): string => sha256Hex(`${kind} ${id}`)
  // A login under way holds its own id and the app's hints, which may be an ID token or an address.
  const isSealed = kind === 'Interaction'
  return {
    ...UNSTORED,
    // Without `session`, the library lets a new sign-in finish what an older one began.
    async upsert(id, { jti: _, session: __, ...rest }, expiresIn) {
      const payload = isSealed ? await seal(rest, id) : JSON.stringify(rest)
      await store.putArtifact({ idHash: hash(id), payload, expiresAt: config.now() + Number(expiresIn) * 1000 })
    },
    async find(id) {
      const row = await store.findArtifact(hash(id))
      if (!row) return undefined
      const payload: AdapterPayload = isSealed ? await unseal(row.payload, id) : JSON.parse(row.payload)
      return { ...payload, jti: id, consumed: row.consumedAt ?? undefined }
    },
    // The library ignores what this returns, so the losers of a race must throw.
    async consume(id) {
      if (!(await store.consumeArtifact(hash(id), config.now()))) throw new errors.InvalidGrant('already used')
    },
    destroy: (id) => store.deleteArtifact(hash(id)),
  }
}

async function findClient({ store }: Engine, id: string): Promise<AdapterPayload | undefined> {
  const record = isId(id) ? await store.findClient(id) : undefined
  if (!record) return undefined
  const { isPublic, redirectUris, postLogoutUris } = toClient(record)
  return {
    client_id: id,
    client_secret: record.secretHash ?? undefined,
    token_endpoint_auth_method: isPublic ? 'none' : 'client_secret_basic',
    // This is what allows a scheme of the app's own, and any port on loopback.
    application_type: isPublic && [...redirectUris, ...postLogoutUris].every(suitsInstalledApps) ? 'native' : 'web',
    grant_types: ['authorization_code', 'refresh_token'],
    redirect_uris: redirectUris,
    post_logout_redirect_uris: postLogoutUris,
    require_auth_time: true,
  }
}

// The library's storage, on our store.
import type { Adapter, AdapterPayload } from 'oidc-provider'
import { sha256Hex } from '#digest'
import type { Engine } from '../engine/core/engine.ts'
import { seal, unseal } from '../engine/keys/seal.ts'
import { type Actor, authenticateByHash } from '../engine/sessions/authenticate.ts'
import { AuthError } from '../errors.ts'
import { randomHex } from '../util/random.ts'
import { findClient, toMetadata } from './clients.ts'
import { findLack } from './steps.ts'
import { currentVisit } from './visit.ts'

// Two tabs may refresh at once, and a reply may be lost.
const REFRESH_GRACE_MS = 10_000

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
  if (kind === 'Client') return { ...UNSTORED, find: (id) => findMetadata(engine, id) }
  const artifacts = artifactAdapter(engine, kind)
  if (kind === 'Interaction')
    return { ...artifacts, find: async (id) => currentVisit().interaction ?? artifacts.find(id) }
  if (kind !== 'Grant') return artifacts
  return {
    ...artifacts,
    // Tokens, userinfo and introspection all look up the grant, and before anything is spent.
    async find(id) {
      const grant = await artifacts.find(id)
      if (!grant || !(await findGrantActor(engine, id))) return undefined
      await currentVisit().charge?.(id)
      return grant
    },
  }
}

/** A grant's id starts with that of its login. */
export function createGrantId(loginId: string): string {
  return `${loginId}.${randomHex()}`
}

export function findGrantActor(engine: Engine, grantId: string): Promise<Actor | undefined> {
  const visit = currentVisit()
  async function find(): Promise<Actor | undefined> {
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
  const graceFrom = (): number => (kind === 'RefreshToken' ? config.now() - REFRESH_GRACE_MS : Number.MAX_SAFE_INTEGER)
  return {
    ...UNSTORED,
    // Without `session`, the library lets a new sign-in finish what an older one began.
    async upsert(id, { jti: _, session: __, ...rest }, expiresIn) {
      const payload = isSealed ? await seal(rest, id) : JSON.stringify(rest)
      currentVisit().changes.puts.push({
        idHash: hash(id),
        payload,
        expiresAt: config.now() + Number(expiresIn) * 1000,
      })
    },
    async find(id) {
      const row = await store.findArtifact(hash(id))
      if (!row) return undefined
      const payload: AdapterPayload = isSealed ? await unseal(row.payload, id) : JSON.parse(row.payload)
      return { ...payload, jti: id, consumed: row.consumedAt !== null && row.consumedAt <= graceFrom() }
    },
    async consume(id) {
      currentVisit().changes.spend = { idHash: hash(id), at: config.now(), graceFrom: graceFrom() }
    },
    async destroy(id) {
      currentVisit().changes.deletes.push(hash(id))
    },
  }
}

async function findMetadata(engine: Engine, id: string): Promise<AdapterPayload | undefined> {
  const visit = currentVisit()
  if (visit.client?.id !== id) visit.client = await findClient(engine, id)
  return visit.client && toMetadata(visit.client)
}

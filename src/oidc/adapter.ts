// The library's storage, on our store.
import { LRUCache } from 'lru-cache'
import type { Adapter, AdapterPayload } from 'oidc-provider'
import { sha256Hex } from '#digest'
import type { Engine } from '../engine/core/engine.ts'
import { seal, unseal } from '../engine/keys/seal.ts'
import { type Actor, authenticateByHash } from '../engine/sessions/authenticate.ts'
import { AuthError } from '../errors.ts'
import { randomHex } from '../util/random.ts'
import { findClient, toMetadata } from './clients.ts'
import { findLack } from './steps.ts'
import { currentVisit, visits } from './visit.ts'

// Two tabs may refresh at once, and a reply may be lost.
const REFRESH_GRACE_MS = 10_000

/** How a payload is stored. */
interface Form {
  write(payload: AdapterPayload, id: string): Promise<string> | string
  read(stored: string, id: string): Promise<AdapterPayload> | AdapterPayload
}

const PLAIN_FORM: Form = { write: (payload) => JSON.stringify(payload), read: (stored) => JSON.parse(stored) }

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
  if (kind === 'Interaction') {
    const interactions = artifactAdapter(engine, kind, sealedForm())
    return { ...interactions, find: async (id) => visits.getStore()?.interaction ?? interactions.find(id) }
  }
  const artifacts = artifactAdapter(engine, kind, PLAIN_FORM)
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

/** A login under way holds its own id and the app's hints, which may be an ID token or an address. */
function sealedForm(): Form {
  // Unsealing twice took a tenth of a login's time, and it is mostly the same process that sealed it.
  const known = new LRUCache<string, string>({ maxSize: 2_000_000, sizeCalculation: (json) => json.length })
  return {
    async write(payload, id) {
      const sealed = await seal(payload, id)
      known.set(sealed, JSON.stringify(payload))
      return sealed
    },
    read(sealed, id) {
      const json = known.get(sealed)
      return json ? JSON.parse(json) : unseal(sealed, id)
    },
  }
}

function artifactAdapter({ config, store }: Engine, kind: string, form: Form): Adapter {
  const hash = (id: string): string => sha256Hex(`${kind} ${id}`)
  const graceFrom = (): number => (kind === 'RefreshToken' ? config.now() - REFRESH_GRACE_MS : Number.MAX_SAFE_INTEGER)
  return {
    ...UNSTORED,
    // Without `session`, the library lets a new sign-in finish what an older one began.
    async upsert(id, { jti: _, session: __, ...rest }, expiresIn) {
      const payload = await form.write(rest, id)
      currentVisit().changes.puts.push({
        idHash: hash(id),
        payload,
        expiresAt: config.now() + Number(expiresIn) * 1000,
      })
    },
    async find(id) {
      const row = await store.findArtifact(hash(id))
      if (!row) return undefined
      const payload = await form.read(row.payload, id)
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

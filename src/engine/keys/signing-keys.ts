// Signing keys live in the database, sealed under the secret, so that replicas share them.
import { exportJWK, generateKeyPair, importJWK, type JWK } from 'jose'
import { MINUTE_MS } from '../../util/duration.ts'
import { createId } from '../../util/id.ts'
import type { Engine } from '../core/engine.ts'
import type { Stamp } from '../core/store/audit.ts'
import type { KeyPurpose, KeyRecord } from '../core/store/keys.ts'
import { seal, unseal } from './seal.ts'

export interface SigningKey extends KeyRecord {
  privateJwk: JWK
  privateKey: CryptoKey
}

export interface KeySet {
  signer: SigningKey
  /** The published keys that this secret can open, with the signer first. */
  opened: SigningKey[]
  published: JWK[]
}

export const ACCESS_TOKEN_MS = 5 * MINUTE_MS

const ALGORITHMS = { access: 'ES256', oidc: 'RS256' }
// Apps cache the OIDC keys and are slow to look again, so a new one is published for this long before it signs.
const OIDC_NOTICE_MS = 10 * MINUTE_MS

const unsealed = new WeakMap<Engine, Map<string, Promise<Omit<SigningKey, keyof KeyRecord> | undefined>>>()

/** The database is asked each time, so a rotation holds at once on every replica. The first call makes a key. */
export async function readKeySet(engine: Engine, purpose: KeyPurpose): Promise<KeySet> {
  const records = await engine.store.listKeys(purpose)
  const now = engine.config.now()
  const isWithin = (ms: number) => (key: KeyRecord) => key.retiredAt === null || (ms > 0 && now < key.retiredAt + ms)
  const published = records.filter(isWithin(publishedMs(engine, purpose)))
  const opened = (await Promise.all(published.map((record) => open(engine, record)))).filter((key) => key !== undefined)
  const signer = purpose === 'oidc' ? opened.findLast(isWithin(OIDC_NOTICE_MS)) : opened.find(isWithin(0))
  if (!signer) {
    await engine.singleFlight(`key ${purpose}`, async () =>
      engine.store.addKey(await createKey(engine, purpose), records),
    )
    return readKeySet(engine, purpose)
  }
  return {
    signer,
    opened: [signer, ...opened.filter((key) => key !== signer)],
    published: published.map(({ publicJwk }) => JSON.parse(publicJwk)),
  }
}

export async function getJwks(engine: Engine): Promise<{ keys: JWK[] }> {
  return { keys: (await readKeySet(engine, 'access')).published }
}

/** Rotates the OIDC keys too, if there are any. Resolves to the id of the new key for access tokens. */
export async function rotateKeys(engine: Engine, revoke: boolean, stamp: Stamp): Promise<string> {
  async function rotate(purpose: KeyPurpose): Promise<string> {
    const key = await createKey(engine, purpose)
    await engine.store.rotateKeys(
      key,
      revoke ? Number.MAX_SAFE_INTEGER : key.createdAt - publishedMs(engine, purpose),
      stamp,
    )
    return key.id
  }
  if ((await engine.store.listKeys('oidc')).length > 0) await rotate('oidc')
  return rotate('access')
}

/** After its retirement. An access token must have expired, and an ID token comes back as a hint while its session lasts. */
function publishedMs({ config }: Engine, purpose: KeyPurpose): number {
  return MINUTE_MS + (purpose === 'oidc' ? OIDC_NOTICE_MS + config.jwtExpirationPeriod : ACCESS_TOKEN_MS)
}

/** One that was sealed under another secret is passed over. */
async function open(engine: Engine, record: KeyRecord): Promise<SigningKey | undefined> {
  const cache = unsealed.get(engine) ?? new Map()
  unsealed.set(engine, cache)
  if (!cache.has(record.id)) {
    const opening = unseal<JWK>(record.sealedJwk, engine.config.secret).then(
      async (privateJwk) => ({ privateJwk, privateKey: await importJWK(privateJwk, ALGORITHMS[record.purpose]) }),
      () => undefined,
    )
    cache.set(record.id, opening)
  }
  const secrets = await cache.get(record.id)
  return secrets && { ...record, ...secrets }
}

async function createKey({ config }: Engine, purpose: KeyPurpose): Promise<KeyRecord> {
  const [id, alg] = [createId(), ALGORITHMS[purpose]]
  const { publicKey, privateKey } = await generateKeyPair(alg, { extractable: true })
  const sealedJwk = await seal(await exportJWK(privateKey), config.secret)
  const publicJwk = JSON.stringify({ ...(await exportJWK(publicKey)), kid: id, alg, use: 'sig' })
  return { id, purpose, publicJwk, sealedJwk, createdAt: config.now(), retiredAt: null }
}

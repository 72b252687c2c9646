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

export const ACCESS_TOKEN_MS = 5 * MINUTE_MS

const ALGORITHMS = { access: 'ES256', oidc: 'RS256' }
// Others cache our keys, Supabase for half an hour. So a retired key signs on for this long, while its heir gets known.
const NOTICE_MS = { access: 30 * MINUTE_MS, oidc: 10 * MINUTE_MS }

const unsealed = new WeakMap<Engine, Map<string, Promise<Omit<SigningKey, keyof KeyRecord> | undefined>>>()

/** The database is asked each time, so all replicas change keys together. The first call under a secret makes a key. */
export async function readSigner(engine: Engine, purpose: KeyPurpose): Promise<SigningKey> {
  const records = await engine.store.listKeys(purpose)
  for (const record of retiredWithin(engine, records, NOTICE_MS[purpose]).reverse()) {
    const key = await open(engine, record)
    if (key) return key
  }
  await engine.singleFlight(`key ${purpose}`, async () =>
    engine.store.addKey(await createKey(engine, purpose), records),
  )
  return readSigner(engine, purpose)
}

/** The same on every replica, whichever secret each key is sealed under. */
export async function readPublicKeys(engine: Engine, purpose: KeyPurpose): Promise<JWK[]> {
  const published = retiredWithin(engine, await engine.store.listKeys(purpose), publishedMs(engine, purpose))
  if (published.length === 0) published.push(await readSigner(engine, purpose))
  return published.map(({ publicJwk }) => JSON.parse(publicJwk))
}

export async function getJwks(engine: Engine): Promise<{ keys: JWK[] }> {
  return { keys: await readPublicKeys(engine, 'access') }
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
  return MINUTE_MS + NOTICE_MS[purpose] + (purpose === 'oidc' ? config.jwtExpirationPeriod : ACCESS_TOKEN_MS)
}

/** With those that are not retired at all. */
function retiredWithin({ config }: Engine, records: KeyRecord[], ms: number): KeyRecord[] {
  return records.filter(({ retiredAt }) => retiredAt === null || config.now() < retiredAt + ms)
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

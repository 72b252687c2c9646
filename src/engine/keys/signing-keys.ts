// The ES256 keys of access tokens. They live in the database, sealed under the secret, so that replicas share them.
import { base64url, CompactEncrypt, compactDecrypt, exportJWK, generateKeyPair, importJWK, type JWK } from 'jose'
import { hmacSha256Base64url } from '#digest'
import { MINUTE_MS } from '../../util/duration.ts'
import { createId } from '../../util/id.ts'
import type { Engine } from '../core/engine.ts'
import type { Stamp } from '../core/store/audit.ts'
import type { KeyRecord } from '../core/store/keys.ts'

interface SigningKey {
  id: string
  privateKey: CryptoKey
}

export const ACCESS_TOKEN_MS = 5 * MINUTE_MS
// A retired key is published until its last token has expired, with a minute for clocks.
const RETIRED_KEY_MS = ACCESS_TOKEN_MS + MINUTE_MS

const lastUnsealed = new WeakMap<Engine, SigningKey>()

/** The database is asked each time, so a rotation holds at once on every replica. */
export async function currentKey(engine: Engine): Promise<SigningKey> {
  return (await openNewest(engine)) ?? engine.singleFlight('signing key', () => openOrAdd(engine))
}

export async function getJwks(engine: Engine): Promise<{ keys: JWK[] }> {
  // Otherwise a service that starts before the first token would cache an empty set.
  await currentKey(engine)
  const oldest = engine.config.now() - RETIRED_KEY_MS
  const keys = (await engine.store.listKeys()).filter(({ retiredAt }) => retiredAt === null || retiredAt > oldest)
  return { keys: keys.map(({ publicJwk }) => JSON.parse(publicJwk)) }
}

export async function rotateKeys(engine: Engine, revoke: boolean, stamp: Stamp): Promise<string> {
  const key = await createKey(engine)
  await engine.store.rotateKeys(key, revoke ? Number.MAX_SAFE_INTEGER : key.createdAt - RETIRED_KEY_MS, stamp)
  return key.id
}

async function openOrAdd(engine: Engine): Promise<SigningKey> {
  const existing = await openNewest(engine)
  if (existing) return existing
  const key = await createKey(engine)
  await engine.store.addKey(key)
  return open(engine, key)
}

async function openNewest(engine: Engine): Promise<SigningKey | undefined> {
  for (const key of await engine.store.listKeys()) {
    if (key.retiredAt !== null) continue
    const last = lastUnsealed.get(engine)
    if (last?.id === key.id) return last
    // One that was sealed under another secret is passed over.
    const opened = await open(engine, key).catch(() => undefined)
    if (opened) return opened
  }
  return undefined
}

async function open(engine: Engine, { id, sealedJwk }: KeyRecord): Promise<SigningKey> {
  const { plaintext } = await compactDecrypt(sealedJwk, sealingKey(engine), { keyManagementAlgorithms: ['dir'] })
  const privateKey = (await importJWK(JSON.parse(new TextDecoder().decode(plaintext)), 'ES256')) as CryptoKey
  lastUnsealed.set(engine, { id, privateKey })
  return { id, privateKey }
}

async function createKey(engine: Engine): Promise<KeyRecord> {
  const id = createId()
  const { publicKey, privateKey } = await generateKeyPair('ES256', { extractable: true })
  const sealedJwk = await new CompactEncrypt(new TextEncoder().encode(JSON.stringify(await exportJWK(privateKey))))
    .setProtectedHeader({ alg: 'dir', enc: 'A256GCM' })
    .encrypt(sealingKey(engine))
  const publicJwk = JSON.stringify({ ...(await exportJWK(publicKey)), kid: id, alg: 'ES256', use: 'sig' })
  return { id, publicJwk, sealedJwk, createdAt: engine.config.now(), retiredAt: null }
}

// Stored keys depend on this label. It has no dot, so no session token's MAC can equal the result.
function sealingKey({ config }: Engine): Uint8Array {
  return base64url.decode(hmacSha256Base64url(config.secret, 'walletgate signing keys'))
}

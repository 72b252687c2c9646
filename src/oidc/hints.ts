import { compactVerify, createLocalJWKSet, decodeJwt, type JWTPayload } from 'jose'
import type { Engine } from '../engine/core/engine.ts'
import { readPublicKeys } from '../engine/keys/signing-keys.ts'

/** The claims of an ID token of ours, however long ago it expired. `undefined` for anything else. */
export async function readHint(engine: Engine, hint: string): Promise<JWTPayload | undefined> {
  const keys = createLocalJWKSet({ keys: await readPublicKeys(engine, 'oidc') })
  try {
    await compactVerify(hint, keys, { algorithms: ['RS256'] })
  } catch {
    return undefined
  }
  const claims = decodeJwt(hint)
  // Logout tokens have the same keys, and only they have events.
  return claims.iss === engine.config.baseUrl && claims.events === undefined ? claims : undefined
}

import { SignJWT } from 'jose'
import { AuthError, quote } from '../../errors.ts'
import { createNonce } from '../../message/nonce.ts'
import type { Engine } from '../core/engine.ts'
import { readInput } from '../core/inputs.ts'
import { toTime } from '../core/public-shapes.ts'
import type { Actor } from '../sessions/authenticate.ts'
import { ACCESS_TOKEN_MS, readKeySet } from './signing-keys.ts'

/** A short-lived token that another service can check with the public keys alone. */
export async function createAccessToken(
  engine: Engine,
  { session, roles }: Actor,
  input: unknown,
): Promise<{ accessToken: string; expiresAt: string }> {
  const { config } = engine
  const { audience } = readInput('accessToken', input)
  const bare = (name: string): string => name.replace(/\/$/, '')
  if (!(config.tokenAudiences ?? config.origins).some((allowed) => bare(allowed) === bare(audience))) {
    throw new AuthError('BAD_REQUEST', `${quote(audience)} is not one of this server's token audiences.`)
  }
  const { id, privateKey } = (await readKeySet(engine, 'access')).signer
  const now = config.now()
  const exp = Math.floor(Math.min(now + ACCESS_TOKEN_MS, session.expiresAt ?? Number.POSITIVE_INFINITY) / 1000)
  const { userId: sub, address, account, chainId } = session
  const claims = { iss: config.apiOrigin, aud: audience, sub, iat: Math.floor(now / 1000), exp, jti: createNonce() }
  const accessToken = await new SignJWT({ ...claims, address, account, chainId, roles })
    .setProtectedHeader({ alg: 'ES256', typ: 'at+jwt', kid: id })
    .sign(privateKey)
  return { accessToken, expiresAt: toTime(exp * 1000) }
}

import { SignJWT } from 'jose'
import { AuthError, quote } from '../../errors.ts'
import { createNonce } from '../../message/nonce.ts'
import { isId } from '../../util/id.ts'
import type { Engine } from '../core/engine.ts'
import { readInput } from '../core/inputs.ts'
import { toTime } from '../core/public-shapes.ts'
import type { Actor } from '../sessions/authenticate.ts'
import { ACCESS_TOKEN_MS, readSigner } from './signing-keys.ts'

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
  // Apps find these keys beside those of ID tokens, and tell the two kinds apart by the audience.
  if (isId(audience) && (await engine.store.findClient(audience))) {
    throw new AuthError('BAD_REQUEST', `${quote(audience)} is an OIDC app's id, which cannot be a token audience.`)
  }
  const { id, privateKey } = await readSigner(engine, 'access')
  const now = config.now()
  const exp = Math.floor(Math.min(now + ACCESS_TOKEN_MS, session.expiresAt ?? Number.POSITIVE_INFINITY) / 1000)
  const { userId: sub, address, account, chainId } = session
  const claims = { iss: config.apiOrigin, aud: audience, sub, iat: Math.floor(now / 1000), exp, jti: createNonce() }
  const accessToken = await new SignJWT({ ...claims, address, account, chainId, roles, role: config.tokenRole })
    .setProtectedHeader({ alg: 'ES256', typ: 'at+jwt', kid: id })
    .sign(privateKey)
  return { accessToken, expiresAt: toTime(exp * 1000) }
}

import { hmacSha256Base64url, textToBase64url } from '#digest'
import { createNonce } from '../../message/nonce.ts'
import type { SessionRecord } from '../core/store/sessions.ts'

const HEADER = textToBase64url('{"alg":"HS256","typ":"JWT"}')

/**
 * A session's token: an HS256 JWT. The engine never reads one, it only looks up its hash. The random `jti` is why the
 * database and the secret together are still not enough to make a token that has a row.
 */
export function createToken(
  secret: string,
  { id, userId, createdAt, expiresAt }: Pick<SessionRecord, 'id' | 'userId' | 'createdAt' | 'expiresAt'>,
): string {
  const claims = {
    sessionId: id,
    sub: userId,
    iat: Math.floor(createdAt / 1000),
    exp: expiresAt === null ? undefined : Math.floor(expiresAt / 1000),
    jti: createNonce(),
  }
  const body = `${HEADER}.${textToBase64url(JSON.stringify(claims))}`
  return `${body}.${hmacSha256Base64url(secret, body)}`
}

import { createRemoteJWKSet, errors, jwtVerify } from 'jose'
import { AuthError } from '../errors.ts'
import { parseOrigin } from '../message/origin.ts'
import { checkOptions } from '../util/known-names.ts'

export interface AccessTokenOptions {
  /** The `API_ORIGIN` of the server that issues the tokens. */
  issuer: string
  /** This service's name among the token audiences. */
  audience: string
  /** Default `<issuer>/auth/jwks.json`. */
  jwksUrl?: string
}

export interface AccessTokenClaims {
  iss: string
  aud: string
  /** The user's id. */
  sub: string
  iat: number
  exp: number
  address: string
  account: string
  chainId: number
  roles: string[]
  /** The server's `TOKEN_ROLE`, if it has one. It is the same for every user. */
  role?: string
}

export const ACCESS_TOKEN_OPTIONS = ['issuer', 'audience', 'jwksUrl']

// The faults that lie with the key set, and not with the token.
const KEY_SET_FAULTS = ['ERR_JOSE_GENERIC', 'ERR_JWKS_TIMEOUT', 'ERR_JWKS_INVALID']

/**
 * Checks access tokens in a service that has no database. The function that it gives throws an `AuthError` for a bad one.
 *
 * @example
 * const verify = createAccessTokenVerifier({ issuer: 'https://auth.app.example', audience: 'https://api.app.example' })
 * const { sub, roles } = await verify(token)
 */
export function createAccessTokenVerifier(options: AccessTokenOptions): (token: string) => Promise<AccessTokenClaims> {
  checkOptions('createAccessTokenVerifier', options, ACCESS_TOKEN_OPTIONS)
  const { audience, jwksUrl } = options
  const issuer = parseOrigin(String(options.issuer))
  if (!issuer || !audience || typeof audience !== 'string') {
    throw new AuthError(
      'INVALID_CONFIGURATION',
      'A verifier needs an issuer (an origin) and an audience. It skips neither check.',
    )
  }
  // A new key is fetched when first seen, and a withdrawn one is forgotten within a minute.
  const keys = createRemoteJWKSet(new URL(jwksUrl ?? `${issuer}/auth/jwks.json`), {
    cacheMaxAge: 60_000,
    cooldownDuration: 1000,
  })
  const expected = { issuer, audience, algorithms: ['ES256'], typ: 'at+jwt', requiredClaims: ['exp', 'sub'] }

  return async (token, extra?: unknown) => {
    checkOptions('An access token verifier', extra, [])
    try {
      return (await jwtVerify<AccessTokenClaims>(token, keys, expected)).payload
    } catch (cause) {
      if (cause instanceof errors.JWTExpired)
        throw new AuthError('SESSION_EXPIRED', 'The access token has expired. Get a new one.')
      if (cause instanceof errors.JOSEError && !KEY_SET_FAULTS.includes(cause.code)) {
        throw new AuthError(
          'AUTHENTICATION_TOKEN_ERROR',
          `This is not an access token from ${issuer} for ${audience}.`,
          { cause },
        )
      }
      throw new AuthError(
        'STORE_UNAVAILABLE',
        `The public keys of ${issuer} could not be fetched. Try again shortly.`,
        { cause },
      )
    }
  }
}

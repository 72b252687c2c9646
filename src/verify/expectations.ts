// What the library's callers expect of a message, in any family.
import { AuthError, type AuthErrorCode, quote } from '../errors.ts'
import type { MessageFields } from '../message/fields.ts'
import { isLoopback } from '../message/origin.ts'
import { readTime } from '../message/time.ts'
import { splitUri } from '../message/uri.ts'
import { checkTimes } from './checks.ts'

export interface Expectations {
  message: string
  signature: string
  /** Your site's host and port, from your configuration and never from a request header. */
  domain: string
  /** The nonce that you issued to this client. Spend it once this resolves. */
  nonce: string
  /** The exact URI, or an origin in which it must lie. */
  uri?: string
  /** Judges `Expiration Time` and `Not Before` as of this time, not now. */
  time?: Date | string | number
}

export const EXPECTATIONS = ['message', 'signature', 'domain', 'nonce', 'uri', 'time']

type Fields = Omit<MessageFields, 'chainId'>

export function checkFreshness(fields: Fields, { nonce, time }: Expectations): void {
  checkTimes(fields, readTime(time))
  if (!nonce) throw missing('NONCE_MISMATCH', 'nonce')
  // The expected nonce stays out of the error, which may be shown to whoever sent the message.
  if (nonce !== fields.nonce) {
    throw new AuthError('NONCE_MISMATCH', `The nonce ${quote(fields.nonce)} is not the one that was issued.`)
  }
}

export function checkSite(fields: Fields, { domain, scheme, uri }: Expectations & { scheme?: string }): void {
  if (!domain || typeof domain !== 'string') throw missing('DOMAIN_MISMATCH', 'domain')
  if (domain.toLowerCase() !== fields.domain.toLowerCase()) {
    throw mismatch('DOMAIN_MISMATCH', 'domain', domain, fields.domain)
  }
  const expectedScheme = scheme ?? (isLoopback(domain) ? fields.scheme : 'https')
  if (fields.scheme !== undefined && fields.scheme.toLowerCase() !== expectedScheme?.toLowerCase()) {
    throw mismatch('SCHEME_MISMATCH', 'scheme', expectedScheme, fields.scheme)
  }
  if (uri !== undefined && uri !== fields.uri) {
    const written = splitUri(fields.uri)
    const isInOrigin = written.authority !== '' && uri === `${written.scheme}://${written.authority}`
    if (!isInOrigin) throw mismatch('URI_MISMATCH', 'URI', uri, fields.uri)
  }
}

export function mismatch(code: AuthErrorCode, name: string, expected: unknown, received: unknown): AuthError {
  return new AuthError(
    code,
    `Expected the ${name} ${quote(String(expected))}, but the message has ${quote(String(received))}.`,
  )
}

function missing(code: AuthErrorCode, name: string): AuthError {
  return new AuthError(code, `verifyMessage was given no ${name} to expect, and never skips that check.`)
}

import { createChains, type Rpc } from '../chain/chains.ts'
import { AuthError, type AuthErrorCode, quote } from '../errors.ts'
import type { Address } from '../message/address.ts'
import type { MessageFields } from '../message/fields.ts'
import { isLoopback } from '../message/origin.ts'
import { parseMessage } from '../message/parse.ts'
import { readRecap } from '../message/recap/statement.ts'
import { readTime } from '../message/time.ts'
import { splitUri } from '../message/uri.ts'
import { checkSigner, checkTimes } from './checks.ts'
import { proveAccount } from './prove.ts'
import { checkSignatureSize } from './signature.ts'

export interface VerifyMessageOptions {
  message: string
  signature: string
  /** Your site's host and port, from your configuration and never from a request header. */
  domain: string
  /** The nonce that you issued to this client. Spend it once this resolves. */
  nonce: string
  /** What the message must say if it names a scheme. By default `https`, or anything on loopback. */
  scheme?: string
  /** The exact URI, or an origin in which it must lie. */
  uri?: string
  chainId?: number
  /** Judges `Expiration Time` and `Not Before` as of this time, not now. */
  time?: Date | string | number
  /** Endpoints by chain id. Without them, only keys can sign. */
  rpc?: Rpc
}

export interface VerifiedMessage {
  fields: MessageFields
  address: Address
  /** The CAIP-10 name to key your data on. A bare address can have different owners on different chains. */
  account: string
  method: 'key' | 'contract'
}

/**
 * Checks a signed sign-in message. It resolves only for a good one, and throws an `AuthError` for anything else.
 *
 * @example
 * const { account } = await verifyMessage({ message, signature, domain: 'app.example', nonce })
 */
export async function verifyMessage(options: VerifyMessageOptions): Promise<VerifiedMessage> {
  const { message, signature } = options
  checkSignatureSize(signature)
  const fields = parseMessage(message)
  readRecap(fields)
  checkSite(fields, options)
  checkSigner(fields)
  if (options.chainId !== undefined && options.chainId !== fields.chainId) {
    throw mismatch('CHAIN_MISMATCH', 'chain', options.chainId, fields.chainId)
  }
  checkTimes(fields, readTime(options.time))
  if (!options.nonce) throw missing('NONCE_MISMATCH', 'nonce')
  // The expected nonce stays out of the error, which may be shown to whoever sent the message.
  if (options.nonce !== fields.nonce) {
    throw new AuthError('NONCE_MISMATCH', `The nonce ${quote(fields.nonce)} is not the one that was issued.`)
  }
  const signed = { text: message, signature, address: fields.address, chainId: fields.chainId }
  const { address, account, method } = await proveAccount(signed, createChains(options.rpc))
  return { fields, address, account, method }
}

function checkSite(fields: MessageFields, { domain, scheme, uri }: VerifyMessageOptions): void {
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

function mismatch(code: AuthErrorCode, name: string, expected: unknown, received: unknown): AuthError {
  return new AuthError(
    code,
    `Expected the ${name} ${quote(String(expected))}, but the message has ${quote(String(received))}.`,
  )
}

function missing(code: AuthErrorCode, name: string): AuthError {
  return new AuthError(code, `verifyMessage was given no ${name} to expect, and never skips that check.`)
}

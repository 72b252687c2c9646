import { createChains } from '../../chain/chains.ts'
import { AuthError } from '../../errors.ts'
import { checksumAddress } from '../../message/address.ts'
import { parseTime } from '../../message/time.ts'
import { hashPersonalMessage, recoverAddress } from '../../verify/key.ts'
import { findProof } from '../../verify/prove.ts'
import { decodeSignature } from '../../verify/signature.ts'
import { SiweError, SiweErrorType } from './errors.ts'
import type { ParsedMessage } from './parsed-message.ts'
import { type Provider, toRpcProvider } from './provider.ts'

export interface VerifyParams {
  signature: string
  scheme?: string
  /** Present but `undefined` or empty, this and `nonce` fail, where `siwe` skips the check. */
  domain?: string
  nonce?: string
  time?: string
}

/** What the checks need of a `SiweMessage`. */
type Message = ParsedMessage & { prepareMessage(): string }

export interface VerifyOptsFor<Data> {
  provider?: Provider
  suppressExceptions?: boolean
  /** Has the last word on a signature that the address's key did not make. */
  verificationFallback?: (
    params: VerifyParams,
    opts: VerifyOptsFor<Data>,
    message: Data,
    EIP1271Promise: Promise<ResponseFor<Data>>,
  ) => Promise<ResponseFor<Data>>
}

export interface ResponseFor<Data> {
  success: boolean
  error?: SiweError
  data: Data
}

export async function verify<Data extends Message>(
  data: Data,
  params: VerifyParams,
  opts: VerifyOptsFor<Data>,
): Promise<ResponseFor<Data>> {
  const fail = (error: unknown): ResponseFor<Data> => ({ success: false, data, error: toSiweError(error) })
  try {
    refuseUnknownKeys(params, ['signature', 'scheme', 'domain', 'nonce', 'time'], 'VerifyParams')
    refuseUnknownKeys(opts, ['provider', 'suppressExceptions', 'verificationFallback'], 'VerifyOpts')
    checkExpected(data, params)
    checkTimes(data, params.time)
    const text = data.prepareMessage()
    const signer = await findSigner(text, params.signature)
    if (signer === data.address) return { success: true, data }

    const invalid = new SiweError(SiweErrorType.INVALID_SIGNATURE, signer, `Resolved address to be ${data.address}`)
    const byContract = askContract(data, text, params.signature, opts.provider).then(
      (isApproved) => (isApproved ? { success: true, data } : fail(invalid)),
      fail,
    )
    const byFallback = await opts
      .verificationFallback?.(params, opts, data, byContract)
      ?.catch((response: ResponseFor<Data>) => response)
    return byFallback ?? (await byContract)
  } catch (error) {
    return fail(error)
  }
}

function refuseUnknownKeys(given: object, known: string[], name: string): void {
  const unknown = Object.keys(given).filter((key) => !known.includes(key))
  if (unknown.length > 0)
    throw new AuthError('BAD_REQUEST', `${unknown.join(', ')} is/are not valid key(s) for ${name}.`)
}

function checkExpected(data: Message, params: VerifyParams): void {
  const { scheme, domain, nonce } = params
  if (scheme && scheme !== data.scheme) throw new SiweError(SiweErrorType.SCHEME_MISMATCH, scheme, data.scheme)
  if ('domain' in params && domain !== data.domain)
    throw new SiweError(SiweErrorType.DOMAIN_MISMATCH, domain, data.domain)
  if ('nonce' in params && nonce !== data.nonce) throw new SiweError(SiweErrorType.NONCE_MISMATCH, nonce, data.nonce)
}

function checkTimes({ expirationTime, notBefore }: Message, time: string | undefined): void {
  const now = new Date(time || Date.now()).getTime()
  if (Number.isNaN(now)) throw new SiweError(SiweErrorType.INVALID_TIME_FORMAT, 'an ISO 8601 time', time)
  const compared = (sign: string, limit: string): string =>
    `${new Date(now).toISOString()} ${sign} ${new Date(parseTime(limit)).toISOString()}`
  if (expirationTime && now >= parseTime(expirationTime)) {
    throw new SiweError(SiweErrorType.EXPIRED_MESSAGE, compared('<', expirationTime), compared('>=', expirationTime))
  }
  if (notBefore && now < parseTime(notBefore)) {
    throw new SiweError(SiweErrorType.NOT_YET_VALID_MESSAGE, compared('>=', notBefore), compared('<', notBefore))
  }
}

async function findSigner(text: string, signature: string): Promise<string | undefined> {
  try {
    const signer = await recoverAddress(hashPersonalMessage(text), decodeSignature(signature))
    return signer && checksumAddress(signer)
  } catch {
    return undefined
  }
}

async function askContract(
  { address, chainId }: Message,
  text: string,
  signature: string,
  provider?: Provider,
): Promise<boolean> {
  if (!provider || chainId === 0) return false
  const chains = createChains({ [chainId]: toRpcProvider(provider) })
  return (await findProof({ text, signature, address, chainId }, chains)) !== undefined
}

/** `siwe` passes other errors through as they are. Ours also get a `type`: their code. */
function toSiweError(error: unknown): SiweError {
  return error instanceof AuthError ? Object.assign(error, { type: error.code }) : (error as SiweError)
}

// The server words its errors for whoever calls the API. These are for someone who only wants to sign in.
import { NO_COOKIE } from '../client/errors.ts'
import type { ClientError, ClientErrorCode } from '../client/types.ts'

const TOO_LATE = 'That took too long, or was already used. Start again.'
const SITE_FAULT = "This site's sign-in is not set up correctly. Please tell its owner."
const OUTAGE = 'The site has a fault right now. Try again shortly.'

const WORDS: Partial<Record<ClientErrorCode, string>> = {
  NONCE_MISMATCH: TOO_LATE,
  EXPIRED_MESSAGE: TOO_LATE,
  BINDING_MISSING: NO_COOKIE,
  INVALID_SIGNATURE: 'The signature was not made by this account, or this site cannot check its kind of wallet.',
  RPC_NOT_CONFIGURED: "This site cannot check a smart account on your wallet's network. Try another network or wallet.",
  TOO_LARGE: 'The signature is larger than this site takes. Try another wallet.',
  NOT_FOUND: 'This site does not offer that way of signing in.',
  CHAIN_UNAVAILABLE: 'The blockchain cannot be reached right now. Try again shortly.',
  STORE_UNAVAILABLE: OUTAGE,
  INTERNAL_ERROR: OUTAGE,
}

/** These are written for the user already, and often say more than their code does. */
const PLAIN_ALREADY: ClientErrorCode[] = [
  'ACCESS_DENIED',
  'SIGNUP_DISABLED',
  'USER_DISABLED',
  'RATE_LIMITED',
  'INVALID_ADDRESS',
  'INVALID_CODE',
  'UNSUPPORTED_CHAIN',
  'ACCOUNT_TAKEN',
  'SESSION_EXPIRED',
  'RECENT_SIGN_IN_REQUIRED',
  'CONFLICT',
  'LIMIT_REACHED',
]

export function wordError({ code, message, status }: ClientError): string {
  // The client's own errors have no status, and only its BAD_REQUEST is for the developer.
  const isPlain = status === undefined ? code !== 'BAD_REQUEST' : PLAIN_ALREADY.includes(code)
  return isPlain ? message : (WORDS[code] ?? SITE_FAULT)
}

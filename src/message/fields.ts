import { AuthError, type AuthErrorCode } from '../errors.ts'
import { checkAddress } from './address.ts'
import { type Flaw, findForbidden } from './flaw.ts'
import { parseTime } from './time.ts'
import { checkDomain, checkPathSegment, checkScheme, checkUri } from './uri.ts'

/** The fields of an ERC-4361 message. An absent field is `undefined`, which differs from an empty one. */
export interface MessageFields {
  scheme?: string
  domain: string
  address: string
  statement?: string
  uri: string
  version: string
  chainId: number
  nonce: string
  issuedAt: string
  expirationTime?: string
  notBefore?: string
  requestId?: string
  resources?: string[]
}

export type Field = keyof MessageFields

const MAX_MESSAGE_BYTES = 16 * 1024

const RULES: Record<Field, readonly [AuthErrorCode, (value: string) => Flaw | undefined]> = {
  scheme: ['INVALID_DOMAIN', checkScheme],
  domain: ['INVALID_DOMAIN', checkDomain],
  address: ['INVALID_ADDRESS', checkAddress],
  statement: ['UNABLE_TO_PARSE', checkStatement],
  uri: ['INVALID_URI', checkUri],
  version: ['INVALID_MESSAGE_VERSION', (version) => (version === '1' ? undefined : [0, 'must be 1'])],
  chainId: ['UNABLE_TO_PARSE', checkChainId],
  nonce: ['INVALID_NONCE', checkNonce],
  issuedAt: ['INVALID_TIME_FORMAT', checkTime],
  expirationTime: ['INVALID_TIME_FORMAT', checkTime],
  notBefore: ['INVALID_TIME_FORMAT', checkTime],
  requestId: ['UNABLE_TO_PARSE', checkPathSegment],
  resources: ['INVALID_URI', checkUri],
}

/** Returns `value` if the grammar allows it as `field`. `line` and `indent` place it in a message for the error. */
export function checkField(
  field: Field,
  value: unknown,
  line: number,
  indent: number,
  check = RULES[field][1],
): string {
  const [code] = RULES[field]
  const flaw = typeof value === 'string' ? check(value) : ([0, value == null ? 'is missing' : 'must be text'] as const)
  if (flaw) throw grammarError(code, field, line, indent + flaw[0] + 1, flaw[1])
  return value as string
}

export function grammarError(
  code: AuthErrorCode,
  field: string,
  line: number,
  column: number,
  rule: string,
): AuthError {
  return new AuthError(code, `Line ${line}, column ${column}, ${field}: ${rule}.`, { field, line, column, rule })
}

export function checkSize(text: string): void {
  const { length } = text
  // A UTF-16 unit takes at most three bytes, so most messages need no encoding.
  if (length * 3 <= MAX_MESSAGE_BYTES) return
  if (length > MAX_MESSAGE_BYTES || new TextEncoder().encode(text).length > MAX_MESSAGE_BYTES) {
    throw new AuthError('TOO_LARGE', 'The message is larger than 16 KiB.')
  }
}

export function checkStatement(statement: string): Flaw | undefined {
  const allowed = "ASCII letters, digits, spaces and - . _ ~ : / ? # [ ] @ ! $ & ' ( ) * + , ; ="
  return findForbidden(statement, /[^\w .~:/?#[\]@!$&'()*+,;=-]/, allowed)
}

function checkChainId(digits: string): Flaw | undefined {
  if (/^\d+$/.test(digits) && Number.isSafeInteger(Number(digits))) return undefined
  return [0, 'must be a whole number in decimal digits, below 2^53']
}

function checkNonce(nonce: string): Flaw | undefined {
  const tooShort = nonce.length < 8 ? ([0, 'must be at least 8 letters and digits'] as const) : undefined
  return findForbidden(nonce, /[^A-Za-z\d]/, 'letters and digits') ?? tooShort
}

function checkTime(time: string): Flaw | undefined {
  return Number.isNaN(parseTime(time)) ? [0, 'must be a real RFC 3339 time, such as 2030-01-31T12:00:00Z'] : undefined
}

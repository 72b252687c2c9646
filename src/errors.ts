const STATUS_BY_CODE = {
  BAD_REQUEST: 400,
  UNABLE_TO_PARSE: 400,
  INVALID_DOMAIN: 400,
  INVALID_ADDRESS: 400,
  INVALID_URI: 400,
  INVALID_NONCE: 400,
  INVALID_TIME_FORMAT: 400,
  INVALID_MESSAGE_VERSION: 400,
  INVALID_RECAP: 400,
  UNSUPPORTED_CHAIN: 400,
  RPC_NOT_CONFIGURED: 400,
  DOMAIN_MISMATCH: 401,
  SCHEME_MISMATCH: 401,
  URI_MISMATCH: 401,
  CHAIN_MISMATCH: 401,
  MESSAGE_MISMATCH: 401,
  NONCE_MISMATCH: 401,
  BINDING_MISSING: 401,
  EXPIRED_MESSAGE: 401,
  NOT_YET_VALID_MESSAGE: 401,
  INVALID_SIGNATURE: 401,
  INVALID_CODE: 401,
  INVALID_TICKET: 401,
  NOT_AUTHENTICATED: 401,
  AUTHENTICATION_TOKEN_ERROR: 401,
  SESSION_EXPIRED: 401,
  RECENT_SIGN_IN_REQUIRED: 401,
  SIGNUP_DISABLED: 403,
  USER_DISABLED: 403,
  ORIGIN_FORBIDDEN: 403,
  ORIGIN_HEADER_MISSING: 403,
  ACCESS_DENIED: 403,
  NOT_FOUND: 404,
  SESSION_NOT_FOUND: 404,
  METHOD_NOT_ALLOWED: 405,
  SESSION_ALREADY_REVOKED: 409,
  ACCOUNT_TAKEN: 409,
  LAST_ACCOUNT: 409,
  LIMIT_REACHED: 409,
  CONFLICT: 409,
  TOO_LARGE: 413,
  RATE_LIMITED: 429,
  INTERNAL_ERROR: 500,
  INVALID_CONFIGURATION: 500,
  CHAIN_UNAVAILABLE: 503,
  STORE_UNAVAILABLE: 503,
  DISCORD_UNAVAILABLE: 503,
} as const

export type AuthErrorCode = keyof typeof STATUS_BY_CODE

/** Where to get something that a role takes. */
export interface Link {
  label: string
  url: string
}

interface AuthErrorDetails {
  field?: string
  line?: number
  column?: number
  rule?: string
  retryAfterSeconds?: number
  links?: Link[]
  canMove?: true
  cause?: unknown
}

const BRAND = Symbol.for('walletgate.AuthError')

/** Every refusal. Branch on `code`, which is stable; `message` is for people and may be reworded. */
export class AuthError extends Error {
  override readonly name = 'AuthError'
  readonly code: AuthErrorCode
  /** The HTTP status that goes with `code`. */
  readonly status: number
  /** For a grammar error: the field at fault, its place (counted from 1) and the rule that it breaks. `BAD_REQUEST` may name a field too. */
  declare readonly field?: string
  declare readonly line?: number
  declare readonly column?: number
  declare readonly rule?: string
  /** For `RATE_LIMITED`, and for `CHAIN_UNAVAILABLE` when an endpoint is busy. */
  declare readonly retryAfterSeconds?: number
  /** For `ACCESS_DENIED`, from the rules that have a `url`. */
  declare readonly links?: Link[]
  /** For `ACCOUNT_TAKEN`: a challenge with `move` would take the wallet from its own user. */
  declare readonly canMove?: true

  constructor(code: AuthErrorCode, message: string, details?: AuthErrorDetails) {
    super(message)
    this.code = code
    this.status = STATUS_BY_CODE[code]
    Object.assign(this, details)
    Object.defineProperty(this, BRAND, { value: true })
  }

  // Next.js bundles one copy of this class per route, and errors cross between them.
  static override [Symbol.hasInstance](value: unknown): value is AuthError {
    return typeof value === 'object' && value !== null && BRAND in value
  }
}

/** Escapes whatever could move a terminal's cursor or reorder the text around it. */
export function printable(text: string): string {
  return text.replace(/[\p{C}\u2028\u2029]/gu, (character) => `\\u{${character.codePointAt(0)?.toString(16)}}`)
}

/** A caller's text, made short and harmless enough to stand in an error message. */
export function quote(text: string): string {
  return `"${printable(text.length > 100 ? `${text.slice(0, 100)}…` : text)}"`
}

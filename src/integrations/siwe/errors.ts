/** Programs compare against these names and values, so they are exactly those of `siwe`. */
export const SiweErrorType = {
  EXPIRED_MESSAGE: 'Expired message.',
  INVALID_DOMAIN: 'Invalid domain.',
  SCHEME_MISMATCH: 'Scheme does not match provided scheme for verification.',
  DOMAIN_MISMATCH: 'Domain does not match provided domain for verification.',
  NONCE_MISMATCH: 'Nonce does not match provided nonce for verification.',
  INVALID_ADDRESS: 'Invalid address.',
  INVALID_URI: 'URI does not conform to RFC 3986.',
  INVALID_NONCE: 'Nonce size smaller then 8 characters or is not alphanumeric.',
  NOT_YET_VALID_MESSAGE: 'Message is not valid yet.',
  INVALID_SIGNATURE: 'Signature does not match address of the message.',
  INVALID_TIME_FORMAT: 'Invalid time format.',
  INVALID_MESSAGE_VERSION: 'Invalid message version.',
  UNABLE_TO_PARSE: 'Unable to parse the message.',
} as const

export type SiweErrorType = (typeof SiweErrorType)[keyof typeof SiweErrorType]

/** As in `siwe`, this is no `Error`. */
export class SiweError {
  type: SiweErrorType | string
  expected?: string
  received?: string

  constructor(type: SiweErrorType | string, expected?: string, received?: string) {
    this.type = type
    this.expected = expected
    this.received = received
  }
}

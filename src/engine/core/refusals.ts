// Refusals that the engine gives up front, and the store again when it decides a race.

import { AuthError } from '../../errors.ts'
import { showAccount } from '../../message/chain-names.ts'

export function nonceMismatch(): AuthError {
  const causes = "unknown, already used, expired or another client's"
  return new AuthError('NONCE_MISMATCH', `The nonce is ${causes}. Ask for a new one and sign again.`)
}

export function signupDisabled(account: string): AuthError {
  return new AuthError(
    'SIGNUP_DISABLED',
    `Sign-up is closed, and ${showAccount(account)} is not registered. Ask the site's operator to add it.`,
  )
}

export function userDisabled(): AuthError {
  return new AuthError('USER_DISABLED', "This user has been disabled. Ask the site's operator to enable it.")
}

export function sessionExpired(): AuthError {
  return new AuthError('SESSION_EXPIRED', 'The session has expired or was revoked. Sign in again.')
}

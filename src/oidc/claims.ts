import type { AccountClaims } from 'oidc-provider'
import type { Actor } from '../engine/sessions/authenticate.ts'
import { toUsername } from '../engine/users/username.ts'
import { shortAddress } from '../message/address.ts'

export const CLAIMS_BY_SCOPE = {
  openid: ['sub'],
  profile: ['name', 'preferred_username', 'nickname', 'wallet_address', 'wallet_account', 'ens_name'],
  email: ['email', 'email_verified'],
  groups: ['groups'],
}

/** Leaves out of a token request what means nothing here, as the authorization did. Apps repeat it when they refresh. */
export function withKnownScopes(body: string): string {
  const form = new URLSearchParams(body)
  const [scope, twin] = form.getAll('scope')
  if (scope === undefined || twin !== undefined) return body
  form.set(
    'scope',
    scope
      .split(' ')
      .filter((name) => Object.hasOwn(CLAIMS_BY_SCOPE, name))
      .join(' '),
  )
  return String(form)
}

export function toClaims({ user, session, roles }: Actor, emailDomain: string): AccountClaims {
  const username = toUsername(user.id)
  return {
    sub: user.id,
    name: user.name ?? user.ensName ?? shortAddress(session.address),
    preferred_username: username,
    nickname: username,
    wallet_address: session.address,
    wallet_account: session.account,
    ens_name: user.ensName ?? undefined,
    // Never the one that the user typed: apps join accounts by email, so that would let anyone in as anyone.
    email: `${user.id}@${emailDomain}`,
    email_verified: true,
    groups: roles,
  }
}

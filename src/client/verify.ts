import type { Identity } from '../identity.ts'
import type { Api } from './api.ts'
import { cookieBlocked } from './errors.ts'
import type { ClientError } from './types.ts'

export type SignedIn = Identity & { token?: string }

export interface Signed {
  message: string
  signature: string
  secret?: string | undefined
}

const POLL_MS = 2000

/** Sends a signature. `onTry` hears of each try, and can throw to give up. */
export async function submit<Reply>(
  api: Api,
  path: string,
  signed: Signed,
  onTry?: (isAwaitingApproval: boolean) => void,
): Promise<Reply> {
  for (let isAwaitingApproval = false; ; isAwaitingApproval = true) {
    onTry?.(isAwaitingApproval)
    try {
      return await api.request('POST', path, signed)
    } catch (error) {
      // A Safe answers `0x` at once, and approves on chain later. The attempt's expiry ends the wait.
      const mayPass = /INVALID_SIGNATURE|_UNAVAILABLE|RATE_LIMITED|NETWORK/.test((error as ClientError).code)
      if (signed.signature !== '0x' || !mayPass) throw error
    }
    onTry?.(true)
    await new Promise((resolve) => setTimeout(resolve, POLL_MS))
  }
}

/** A browser drops a cookie without a word, and the user would be signed out at the next page. */
export async function confirmCookie<Reply extends SignedIn>(api: Api, signedIn: Reply): Promise<Reply> {
  if (signedIn.token || (await api.request('GET', '/session').catch(() => 'unknown'))) return signedIn
  throw cookieBlocked('If cookies are allowed, COOKIE_DOMAIN is wrong.')
}

// Keeps an attempt ready, because iOS opens a wallet only if no fetch comes between the tap and the request.
import { layOut } from '../message/layout.ts'
import type { Api } from './api.ts'
import { readAccounts, type Signer, toSigner } from './provider.ts'
import type { ServerInfo } from './server-info.ts'
import { describeSite, schemeOf } from './site.ts'
import type { ClientError, ClientOptions, Provider } from './types.ts'

export interface Attempt {
  message: string
  secret?: string
}

interface Issued extends Partial<Attempt> {
  nonce: string
  expiresAt: string
}

export interface Attempts {
  /** Makes sure that a fresh one is ready, and resolves to the milliseconds for which it will be. Never rejects. */
  prefetch(provider: Provider | undefined): Promise<number>
  /** The ready one or a new one, as a message for `signer`. It stays ready, for a retry, until `discard`. */
  take(signer: Signer): Promise<Attempt>
  discard(): void
}

export const RETRY_MS = 10_000
export const MAX_FRESH_MS = 240_000

export function createAttempts(
  api: Api,
  server: ServerInfo,
  options: ClientOptions,
  mode: ClientOptions['mode'],
): Attempts {
  let ready: { key: string; staleAt: number; issued: Promise<Issued> } | undefined
  // The last to arrive. While its successor is on the way, it is still good.
  let spare: { key: string; usableUntil: number; issued: Issued } | undefined
  let isServerTextOnly = false

  async function get(signer: Signer | undefined, isUrgent = false): Promise<Issued | undefined> {
    const named = isServerTextOnly ? signer : undefined
    if (isServerTextOnly && !named) return undefined
    const key = JSON.stringify(named ?? 0).toLowerCase()
    if (isUrgent && spare?.key === key && Date.now() < spare.usableUntil) return spare.issued
    if (ready?.key !== key || ready.staleAt <= Date.now()) {
      const next = { key, staleAt: Date.now() + MAX_FRESH_MS, issued: api.issue<Issued>(named, mode) }
      ready = next
      next.issued.then(
        (issued) => {
          // Half its life is left for the user to sign in.
          const freshMs = Math.min(MAX_FRESH_MS, Math.max(500, (Date.parse(issued.expiresAt) - api.serverTime) / 2))
          next.staleAt = Date.now() + freshMs
          if (ready === next) spare = { key, usableUntil: next.staleAt + freshMs / 5, issued }
        },
        () => {
          next.staleAt = 0
        },
      )
    }
    try {
      return await ready.issued
    } catch (error) {
      if (named || (error as ClientError).code !== 'NOT_FOUND') throw error
      isServerTextOnly = true
      return get(signer)
    }
  }

  return {
    async prefetch(provider) {
      void server.get()
      try {
        let issued = await get(undefined)
        if (!issued && provider) {
          const [address] = await readAccounts(provider)
          if (address) issued = await get(await toSigner(provider, address))
        }
        if (issued && !issued.secret) await server.checkCookie()
      } catch {}
      const freshMs = (ready?.staleAt ?? 0) - Date.now()
      return freshMs > 0 ? freshMs : RETRY_MS
    },
    async take(signer) {
      // Only the server writes the text for another family.
      if (!signer.address.startsWith('0x')) return api.issue(signer, mode)
      const { nonce, message, secret } = (await get(signer, true)) as Issued
      const site = describeSite(options)
      const fields = {
        ...site,
        ...signer,
        scheme: schemeOf(site),
        version: '1',
        nonce,
        issuedAt: new Date().toISOString(),
      }
      return { secret, message: message ?? layOut(fields) }
    },
    discard() {
      ready = undefined
      spare = undefined
    },
  }
}

import { clientError } from './errors.ts'
import type { ClientError, ClientOptions, EndReason } from './types.ts'

/** When a session will expire, or else why it ended. */
export interface LastSession {
  expiresAt?: string | null
  endReason?: EndReason
}

/** What tabs share. Each write is also their signal to ask the server again. */
export interface Saved {
  token?: string
  sessionId?: string
  /** It outlasts the session, as the wallet to offer first. */
  walletId?: string
  /** Until then, a change of account in any tab is part of linking. */
  linkingUntil?: number
  /** The wallets that this client connected to the site, as against those that the app did. */
  grants?: string[]
  /** Whether the user may want another account than the one that their wallet shares. */
  asksAnew?: boolean
  /** The accounts that the wallet shares, while the user is knowingly signed in as another than its selected one. */
  passedOver?: string
  /** By mode, since a page may have a client of each. */
  lastSessions?: Record<string, LastSession>
}

export interface Api {
  readonly baseUrl: string
  readonly storageKey: string
  load(): Saved
  save(changes: Saved): void
  request<Reply>(method: string, path: string, body?: unknown): Promise<Reply>
  /** Asks for a nonce, or with `signer` for a challenge. */
  issue<Reply>(signer?: object, mode?: ClientOptions['mode']): Promise<Reply>
  /** The server's time at its last reply, since the user's clock may be wrong. */
  serverTime: number
}

const TIMEOUT_MS = 30_000

export function createApi(options: Pick<ClientOptions, 'baseUrl' | 'mode' | 'storage' | 'expiresIn'>): Api {
  const baseUrl = (options.baseUrl ?? '/auth').replace(/\/$/, '')
  const isBearer = options.mode === 'bearer'
  const storageKey = `walletgate ${baseUrl}`
  // Storage can be blocked, as in a third-party frame. A session then lasts as long as the page.
  let inMemory: Saved | undefined

  const api: Api = {
    baseUrl,
    storageKey,
    serverTime: 0,
    load() {
      try {
        return inMemory ?? JSON.parse((options.storage ?? localStorage).getItem(storageKey) ?? '{}') ?? {}
      } catch {
        return {}
      }
    },
    save(changes) {
      const saved = { ...api.load(), ...changes }
      try {
        ;(options.storage ?? localStorage).setItem(storageKey, JSON.stringify({ ...saved, at: Date.now() }))
      } catch {
        inMemory = saved
      }
    },
    async request(method, path, body) {
      const token = isBearer && api.load().token
      // The browsers inside iOS 15's apps have no `AbortSignal.timeout`.
      const timeout = new AbortController()
      const timer = setTimeout(() => timeout.abort(), TIMEOUT_MS)
      const response = await fetch(baseUrl + path, {
        method,
        credentials: isBearer || options.mode === 'ticket' ? 'omit' : 'include',
        headers: {
          ...(body ? { 'content-type': 'application/json' } : {}),
          ...(token && { authorization: `Bearer ${token}` }),
        },
        body: JSON.stringify(body),
        signal: timeout.signal,
      }).catch(() => undefined)
      const reply = await response?.json().catch(() => undefined)
      clearTimeout(timer)
      api.serverTime = Date.parse(response?.headers.get('date') ?? '') || Date.now()
      if (response?.ok && reply !== undefined) return reply
      const { code, message, links, field, canMove }: Partial<ClientError> = reply?.error ?? {}
      throw code && message
        ? clientError(code, message, { status: response?.status, links, field, canMove })
        : clientError('NETWORK_ERROR', 'The sign-in server cannot be reached, or does not allow this site. Try again.')
    },
    issue: (signer, mode = options.mode) =>
      api.request('POST', signer ? '/challenge' : '/nonce', {
        ...signer,
        mode,
        expiresIn: options.expiresIn,
      }),
  }
  return api
}

// What the server takes, so that nobody is asked to sign for a sign-in that cannot succeed.
import type { Api } from './api.ts'
import { cookieBlocked, wrongChain } from './errors.ts'
import type { Signer } from './provider.ts'
import type { Store } from './state.ts'

interface Info {
  families?: string[]
  chains?: number[] | null
  handoff?: boolean
  hasAttemptCookie?: boolean
}

export interface ServerInfo {
  /** Asks once. In an outage it is empty, and the server still makes each of these checks itself. */
  get(): Promise<Info>
  checkChain(signer: Signer): Promise<void>
  /** Call it once an attempt has been bound to a cookie. */
  checkCookie(): Promise<void>
}

export function createServerInfo(api: Api, store: Store): ServerInfo {
  let asked: Promise<Info> | undefined

  function get(): Promise<Info> {
    asked ??= api.request<Info>('GET', '/families').then(
      (info) => {
        store.set({ isHandoffOff: info.handoff === false })
        return info
      },
      () => {
        asked = undefined
        return {}
      },
    )
    return asked
  }

  const lacksCookie = async (): Promise<boolean> => (await get()).hasAttemptCookie === false

  return {
    get,
    async checkChain({ address, chainId }) {
      const { chains } = await get()
      if (chains && address.startsWith('0x') && !chains.includes(chainId)) throw wrongChain(chainId, chains)
    },
    async checkCookie() {
      if (!mayLoseCookies(api.baseUrl) || !(await lacksCookie())) return
      // That answer may be older than the cookie.
      asked = undefined
      if (await lacksCookie())
        throw cookieBlocked('A page on another site than the server, or in a frame of one, needs bearer mode.')
    },
  }
}

function mayLoseCookies(baseUrl: string): boolean {
  if (typeof document === 'undefined') return false
  return new URL(baseUrl, location.href).hostname !== location.hostname || top !== self || !navigator.cookieEnabled
}

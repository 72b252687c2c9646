// Signs out when the wallet that signed in is no longer the user's.
import type { Api } from './api.ts'
import { isLinking } from './link.ts'
import { readAccounts, toChainId } from './provider.ts'
import { owns, type Store } from './state.ts'
import type { ClientOptions, Provider } from './types.ts'

export interface Watcher {
  /** Follows this wallet for this session, and no other. */
  follow(provider: Provider | undefined, sessionId: string | undefined): void
}

// Wallets drop out and come back while they reconnect or switch chains.
const DISCONNECT_GRACE_MS = 1500

/** A wallet that lost its node has not lost its user. These are WebSocket's codes for a fault, and EIP-1193's for no chain. */
function isTransportFault(code: number): boolean {
  return (code > 1000 && code <= 1015) || code === 4900 || code === 4901
}

/** Lets the wallet stay as it is, with these accounts, though its selected one is not the user's. */
export function passOver(api: Api, shared: string[]): void {
  api.save({ passedOver: String(shared).toLowerCase() })
}

export function createWatcher(api: Api, store: Store, options: ClientOptions, endSession: () => void): Watcher {
  let followed: Provider | undefined
  let followedSessionId: string | undefined
  // A wallet that has not yet come back after a reload has not disconnected.
  let wasConnected = false
  let timer: ReturnType<typeof setTimeout> | undefined

  const signOut = (): void => void (isLinking(api) || endSession())
  const isOwn = (address: string): boolean => owns(store.get(), address)

  function onDisconnect(error?: { code?: number }): void {
    if (isTransportFault(Number(error?.code))) return
    clearTimeout(timer)
    if (wasConnected && options.signOutOnDisconnect !== false && !isLinking(api))
      timer = setTimeout(signOut, DISCONNECT_GRACE_MS)
  }

  const listeners = {
    disconnect: onDisconnect,
    connect: () => clearTimeout(timer),
    accountsChanged(accounts?: string[]) {
      const current = accounts?.[0]
      if (!current) return onDisconnect()
      clearTimeout(timer)
      wasConnected = true
      const { passedOver } = api.load()
      if (String(accounts).toLowerCase() === passedOver) return
      if (!isOwn(current) && options.signOutOnAccountChange !== false) return signOut()
      // The user has left that account, so going back to it is a change.
      if (passedOver) api.save({ passedOver: undefined })
    },
    chainChanged(chainId: unknown) {
      if (options.signOutOnChainChange && toChainId(chainId) !== store.get().session?.chainId) signOut()
    },
  }

  return {
    follow(wallet, sessionId) {
      const provider = sessionId ? wallet : undefined
      if (sessionId !== followedSessionId) {
        clearTimeout(timer)
        wasConnected = false
      } else if (provider === followed) {
        return
      }
      for (const [event, listener] of Object.entries(listeners)) {
        followed?.removeListener?.(event as never, listener as never)
        provider?.on?.(event as never, listener as never)
      }
      followed = provider
      followedSessionId = sessionId
      if (!provider) return onDisconnect()
      void readAccounts(provider).then((accounts) => followed === provider && listeners.accountsChanged(accounts))
    },
  }
}

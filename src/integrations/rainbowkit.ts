import { createWalletKit, type WalletKit, type WalletKitOptions } from './wallet-kit.ts'

type RainbowKitStatus = 'loading' | 'unauthenticated' | 'authenticated'

export interface RainbowKitAdapter extends Pick<WalletKit, 'getNonce' | 'createMessage' | 'getSession' | 'getToken'> {
  verify: WalletKit['verifyMessage']
  signOut(): Promise<void>
  /** RainbowKit leaves `status` to the app. These two fit `useSyncExternalStore`. */
  getStatus(): RainbowKitStatus
  subscribe(listener: () => void): () => void
}

/**
 * The adapter for `RainbowKitAuthenticationProvider`.
 *
 * @example
 * const status = useSyncExternalStore(adapter.subscribe, adapter.getStatus, adapter.getStatus)
 */
export function rainbowKitAdapter(options: WalletKitOptions = {}): RainbowKitAdapter {
  const { verifyMessage, signOut, ...kit } = createWalletKit(options)
  const listeners = new Set<() => void>()
  let status: RainbowKitStatus = 'loading'
  let changes = 0

  function set(isSignedIn: boolean): void {
    changes++
    status = isSignedIn ? 'authenticated' : 'unauthenticated'
    for (const listener of listeners) listener()
  }

  async function refresh(): Promise<void> {
    const before = changes
    // An outage changes nothing.
    const isSignedIn = await kit.getSession().then(Boolean, () => status === 'authenticated')
    if (changes === before) set(isSignedIn)
  }

  return {
    ...kit,
    async verify(signed) {
      const isSignedIn = await verifyMessage(signed)
      if (isSignedIn) set(true)
      return isSignedIn
    },
    async signOut() {
      if (await signOut()) set(false)
    },
    getStatus: () => status,
    subscribe(listener) {
      listeners.add(listener)
      addEventListener('focus', refresh)
      void refresh()
      return () => {
        listeners.delete(listener)
        if (listeners.size === 0) removeEventListener('focus', refresh)
      }
    },
  }
}

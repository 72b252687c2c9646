// Who is signed in. The server's session is the truth: nothing stored here makes anyone signed in.
import type { Identity } from '../identity.ts'
import type { Api } from './api.ts'
import { MAX_FRESH_MS, RETRY_MS } from './attempts.ts'
import { createEndReasons } from './end-reason.ts'
import { identityOf, isBusy, type Store } from './state.ts'
import type { ClientError, ClientOptions, ClientState, EndReason } from './types.ts'
import type { SignedIn } from './verify.ts'

export interface SessionKeeper {
  /** Takes up a session that this tab has just been given. */
  accept(signedIn: SignedIn, walletId: string | undefined): Identity
  /** Comes to rest with the session as it is. */
  rest(error?: ClientError): void
  refresh(): Promise<void>
  /** Calls a route as the user. A 401 has the session checked at once. */
  request: Api['request']
  /** Has the server end the session. */
  end(reason: EndReason): Promise<void>
  /** Drops a session that the server has just ended at this tab's request. */
  forget(reason: EndReason): void
  start(signal: AbortSignal): void
}

interface Hooks {
  /** Another session, or none, is about to be shown. */
  onChange(isSignedIn: boolean): void
  /** Gets ready for a sign-in, and resolves to the milliseconds for which that holds. */
  prepare(): Promise<number>
}

export function createSessionKeeper(api: Api, store: Store, options: ClientOptions, hooks: Hooks): SessionKeeper {
  const endReasons = createEndReasons(api, options)
  let running: AbortSignal | undefined
  let timer: ReturnType<typeof setTimeout> | undefined
  let ending: Promise<void> | undefined
  let hasLoaded = false
  // A slow answer to an old look-up is dropped.
  let lookups = 0

  function settle(identity: Identity | null, error: ClientError | null = null, more?: Partial<ClientState>): void {
    const { user = null, session = null } = identity ?? {}
    const hasChanged = session?.id !== store.get().session?.id
    if (hasChanged) hooks.onChange(session !== null)
    const status = session ? 'signedIn' : error ? 'failed' : 'signedOut'
    const lastWalletId = api.load().walletId
    store.set({
      status,
      user,
      session,
      error,
      isAwaitingApproval: false,
      isSigningOut: Boolean(ending),
      lastWalletId,
      ...more,
    })
    void keepFresh()
    if (!hasLoaded || !hasChanged) return
    if (user && session) options.onSignIn?.({ user, session })
    else options.onSignOut?.()
  }

  /** Renews the nonce while signed out, and looks at the session again while signed in. */
  async function keepFresh(): Promise<void> {
    if (!running || running.aborted || document.hidden) return
    const delay = store.get().session ? MAX_FRESH_MS : await hooks.prepare()
    clearTimeout(timer)
    if (running.aborted) return
    timer = setTimeout(store.get().session || !hasLoaded ? refresh : keepFresh, hasLoaded ? delay : RETRY_MS)
  }

  async function refresh(): Promise<void> {
    const lookup = ++lookups
    let identity: Identity | null = null
    let error: ClientError | null = null
    try {
      if (options.mode !== 'ticket') identity = await api.request('GET', '/session')
    } catch (thrown) {
      if ((thrown as ClientError).status !== 401) error = thrown as ClientError
    }
    if (lookup !== lookups) return
    // An outage says nothing of who is signed in.
    const isUnknown = error !== null && error.status !== 403
    const hasChanged = !isUnknown && identity?.session.id !== store.get().session?.id
    // A refusal gives its own reason.
    const endReason = error ? store.get().endReason : endReasons.observe(identity?.session)
    if (hasChanged || (!isBusy(store.get().status) && (identity || !hasLoaded))) {
      settle(identity, error, { endReason })
    } else {
      // A sign-in under way, or the reason why one failed, is left alone.
      if (endReason !== store.get().endReason) store.set({ endReason })
      void keepFresh()
    }
    hasLoaded ||= !isUnknown
  }

  function forget(endReason: EndReason): void {
    lookups++
    endReasons.record(endReason)
    api.save({ token: undefined, sessionId: undefined, linkingUntil: undefined })
    settle(null, null, { endReason })
  }

  async function end(reason: EndReason): Promise<void> {
    store.set({ isSigningOut: true, error: null })
    const error = await api.request('DELETE', '/session').then(
      () => null,
      (thrown: ClientError) => (thrown.status === 401 ? null : thrown),
    )
    ending = undefined
    if (error) settle(identityOf(store.get()), error)
    else forget(reason)
  }

  return {
    accept({ token, ...identity }, walletId) {
      api.save({ token, sessionId: identity.session.id, walletId, linkingUntil: undefined })
      lookups++
      hasLoaded = true
      settle(identity, null, { endReason: endReasons.observe(identity.session) })
      return identity
    },
    rest: (error) => settle(identityOf(store.get()), error),
    refresh,
    request: (method, path, body) =>
      api.request<never>(method, path, body).catch((error: ClientError) => {
        if (error.status === 401) void refresh()
        throw error
      }),
    end: (reason) => (ending ??= end(reason)),
    forget,
    start(signal) {
      running = signal
      signal.addEventListener('abort', () => clearTimeout(timer))
      addEventListener('storage', ({ key }) => (key === api.storageKey || key === null) && refresh(), { signal })
      document.addEventListener('visibilitychange', () => document.hidden || refresh(), { signal })
      void refresh()
    },
  }
}

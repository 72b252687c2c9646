// The state machine. The server's session is the truth: nothing stored here makes anyone signed in.

import type { Identity } from '../identity.ts'
import { createApi } from './api.ts'
import { type Attempt, createAttempts, MAX_FRESH_MS, RETRY_MS } from './attempts.ts'
import { noWallet } from './errors.ts'
import { createHandoffs } from './handoff.ts'
import { linkWallet } from './link.ts'
import type { Client, ClientError, ClientOptions, ClientState, Provider, Wallet } from './types.ts'
import { confirmCookie, type SignedIn, submit } from './verify.ts'
import { discoverWallets, readSigner, sign } from './wallets.ts'
import { createWatcher, owns } from './watch.ts'

/** Moves a sign-in on. It throws once that has been cancelled or overtaken. */
type Step = (changes: Partial<ClientState>) => void

const LINKING_MS = 600_000

export const INITIAL_STATE: ClientState = {
  status: 'loading',
  user: null,
  session: null,
  error: null,
  isAwaitingApproval: false,
  wallets: [],
  hasProvider: false,
}

/** A client that does nothing until `start`, so that it can be made while rendering. */
export function createIdleClient(options: ClientOptions): Client & { start(): void } {
  const api = createApi(options)
  const attempts = createAttempts(api, options)
  const handoffs = createHandoffs(api, options, (handoff) => set({ handoff }))
  const listeners = new Set<(state: ClientState) => void>()
  let state = INITIAL_STATE
  let givenProvider = options.provider
  let running: AbortController | undefined
  let timer: ReturnType<typeof setTimeout> | undefined
  let signingOut: Promise<void> | undefined
  let lookAgain: (() => void) | undefined
  let hasLoaded = false
  // Each counts its kind of action, so that a slow answer to an old one is dropped.
  let signIns = 0
  let lookups = 0

  const getIdentity = (): Identity | null => state.user && state.session && { user: state.user, session: state.session }
  const isBusy = (): boolean => ['connecting', 'signing', 'verifying'].includes(state.status)
  const watcher = createWatcher(options, getIdentity, () => Number(api.load().linkingUntil) > Date.now() || signOut())
  const setLinking = (linkingUntil?: number): void => api.save({ ...api.load(), linkingUntil })
  const beginLink = (): void => setLinking(Date.now() + LINKING_MS)

  function set(changes: Partial<ClientState>): void {
    const { sessionId, walletId } = api.load()
    state = { ...state, ...changes, hasProvider: Boolean(givenProvider), lastWalletId: walletId }
    const chosen = state.wallets.find(({ id }) => id === walletId && sessionId === state.session?.id)
    // The wallet of a handed-off session is on another device.
    watcher.follow(
      givenProvider ?? chosen?.provider,
      state.session?.isHandedOff ? undefined : running && state.session?.id,
    )
    for (const listener of listeners) listener(state)
  }

  /** Comes to rest: signed in, signed out or failed. */
  function settle(identity: Identity | null, error: ClientError | null = null): void {
    const before = state.session?.id
    const { user = null, session = null } = identity ?? {}
    if (session) attempts.discard()
    if (session && session.id !== before) handoffs.forget()
    set({
      status: session ? 'signedIn' : error ? 'failed' : 'signedOut',
      user,
      session,
      error,
      isAwaitingApproval: false,
    })
    void keepFresh()
    if (!hasLoaded || session?.id === before) return
    if (user && session) options.onSignIn?.({ user, session })
    else options.onSignOut?.()
  }

  /** Renews the nonce while signed out, and looks at the session again while signed in. */
  async function keepFresh(): Promise<void> {
    if (!running || document.hidden) return
    const delay = state.session ? MAX_FRESH_MS : await attempts.prefetch(givenProvider ?? state.wallets[0]?.provider)
    clearTimeout(timer)
    if (running) timer = setTimeout(state.session || !hasLoaded ? refresh : keepFresh, hasLoaded ? delay : RETRY_MS)
  }

  async function refresh(): Promise<void> {
    const lookup = ++lookups
    let identity: Identity | null = null
    let error: ClientError | null = null
    try {
      identity = await api.request('GET', '/session')
    } catch (thrown) {
      if ((thrown as ClientError).status !== 401) error = thrown as ClientError
    }
    if (lookup !== lookups) return
    // An outage says nothing of who is signed in.
    const isUnknown = error !== null && error.status !== 403
    const hasChanged = !isUnknown && identity?.session.id !== state.session?.id
    if (hasChanged) signIns++
    // Otherwise a sign-in under way, or the reason why one failed, is left alone.
    if (hasChanged || (!isBusy() && (identity || !hasLoaded))) settle(identity, error)
    else void keepFresh()
    hasLoaded ||= !isUnknown
  }

  /** Gives `null` if the work fails, and puts the reason in the state unless it was cancelled or overtaken. */
  async function track<Result>(work: (step: Step) => Promise<Result>): Promise<Result | null> {
    const own = ++signIns
    try {
      return await work((changes) => {
        if (own !== signIns) throw new Error()
        set({ ...changes, error: null })
      })
    } catch (error) {
      if (own === signIns) settle(getIdentity(), error as ClientError)
      return null
    }
  }

  async function run(signInWith: (step: Step) => Promise<SignedIn>, wallet?: Wallet): Promise<Identity | null> {
    const signedIn = await track(async (step) => confirmCookie(api, await signInWith(step)))
    if (!signedIn) return null
    // Even if it was cancelled at the last moment, the session now exists.
    const { token, ...identity } = signedIn
    api.save({ token, sessionId: identity.session.id, walletId: wallet?.id })
    lookups++
    hasLoaded = true
    settle(identity)
    return identity
  }

  function verify<Reply>(
    { message, secret }: Attempt,
    signature: string,
    step: Step,
    path = '/verify',
  ): Promise<Reply> {
    const onTry = (isAwaitingApproval: boolean): void => step({ status: 'verifying', isAwaitingApproval })
    return submit(api, path, { message, signature, secret }, onTry)
  }

  async function signInWithProvider(provider: Provider | undefined, step: Step): Promise<SignedIn> {
    if (!provider) throw noWallet()
    step({ status: 'connecting' })
    const signer = await readSigner(provider, 'eth_requestAccounts')
    for (let isRetry = false; ; isRetry = true) {
      const attempt = await attempts.take(signer)
      step({ status: 'signing' })
      const signature = await sign(provider, attempt.message, signer.address)
      try {
        return await verify(attempt, signature, step)
      } catch (error) {
        if (!/NONCE_MISMATCH|BINDING_MISSING|EXPIRED_MESSAGE/.test((error as ClientError).code)) throw error
        attempts.discard()
        if (isRetry || signature === '0x') throw error
      }
    }
  }

  async function approve(id: string, provider: Provider | undefined, step: Step): Promise<string> {
    if (!provider) throw noWallet()
    const path = `/handoffs/${encodeURIComponent(id)}`
    step({ status: 'connecting' })
    const signer = await readSigner(provider, 'eth_requestAccounts')
    const attempt = await api.request<Attempt>('POST', `${path}/challenge`, signer)
    step({ status: 'signing' })
    const signature = await sign(provider, attempt.message, signer.address)
    const { code } = await verify<{ code: string }>(attempt, signature, step, `${path}/approve`)
    settle(getIdentity())
    return code
  }

  function choose(chosen: Wallet | undefined): Wallet | undefined {
    lookAgain?.()
    // As a click handler, a method is handed an event.
    return chosen?.provider ? chosen : givenProvider ? undefined : state.wallets[0]
  }

  function signOut(): Promise<void> {
    signIns++
    signingOut ??= api
      .request('DELETE', '/session')
      .then(
        () => null,
        (error: ClientError) => (error.status === 401 ? null : error),
      )
      .then((error) => {
        signingOut = undefined
        lookups++
        if (!error) api.save({ walletId: api.load().walletId })
        settle(error && getIdentity(), error)
      })
    return signingOut
  }

  return {
    getState: () => state,
    subscribe(listener) {
      listeners.add(listener)
      return () => void listeners.delete(listener)
    },
    signIn(chosen) {
      const wallet = choose(chosen)
      return run((step) => signInWithProvider(wallet?.provider ?? givenProvider, step), wallet)
    },
    async signInManually(address, chainId) {
      const attempt = await attempts.challenge({ address, chainId })
      return { message: attempt.message, submit: (signature) => run((step) => verify(attempt, signature, step)) }
    },
    async startHandoff(url) {
      settle(getIdentity())
      await track(() => handoffs.start(typeof url === 'string' ? url : undefined))
    },
    finishHandoff: (code) =>
      run((step) => {
        step({ status: 'verifying' })
        return handoffs.finish(code)
      }),
    approveHandoff: (id, chosen) => track((step) => approve(id, choose(chosen)?.provider ?? givenProvider, step)),
    beginLink,
    async link(wallet) {
      const provider = choose(wallet)?.provider ?? givenProvider
      if (!provider) throw noWallet()
      beginLink()
      await linkWallet(api, provider, (address) => owns(getIdentity(), address))
      await refresh()
      setLinking()
    },
    async unlink(account) {
      await api.request('DELETE', `/accounts/${account}`)
      // The wallet may still be on that account, which must not sign out the others at the next load.
      api.save({ token: api.load().token })
      await refresh()
    },
    cancel() {
      signIns++
      setLinking()
      handoffs.forget()
      settle(getIdentity())
    },
    signOut,
    refresh,
    request: (method, path, body) =>
      api.request<never>(method, path, body).catch((error: ClientError) => {
        if (error.status === 401) void refresh()
        throw error
      }),
    getToken: () => api.load().token,
    setProvider(provider) {
      givenProvider = provider
      set({})
    },
    start() {
      running?.abort()
      running = new AbortController()
      const { signal } = running
      lookAgain = discoverWallets(api, (wallets) => set({ wallets }), signal)
      addEventListener('storage', ({ key }) => (key === api.storageKey || key === null) && refresh(), { signal })
      document.addEventListener('visibilitychange', () => document.hidden || refresh(), { signal })
      handoffs.resume()
      void refresh()
    },
    stop() {
      handoffs.pause()
      running?.abort()
      running = undefined
      clearTimeout(timer)
      signIns++
      watcher.follow(undefined, undefined)
    },
  }
}

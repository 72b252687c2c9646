// Joins the client's parts, each of which owns its state: the session, a sign-in under way, and the wallets.
import { createApi } from './api.ts'
import { beginLinking, endLinking } from './link.ts'
import { sign } from './provider.ts'
import { createSessionKeeper } from './session.ts'
import { createSignIns } from './sign-in.ts'
import { createStore, owns } from './state.ts'
import type { Client, ClientError, ClientOptions } from './types.ts'
import { createWallets } from './wallets.ts'
import { createWatcher } from './watch.ts'

export type IdleClient = Client & { start(): void }

/** A client that does nothing until `start`, so that it can be made while rendering. */
export function createIdleClient(options: ClientOptions): IdleClient {
  const api = createApi(options)
  const store = createStore()
  const wallets = createWallets(api, store, options)
  const session = createSessionKeeper(api, store, options, {
    onChange: (isSignedIn) => signIns.onSessionChange(isSignedIn),
    prepare: () => signIns.prepare(),
  })
  const signIns = createSignIns(api, store, options, { wallets, session })
  const watcher = createWatcher(api, store, options, session.end)
  let running: AbortController | undefined

  store.subscribe(({ session: current }) => {
    // The wallet of a handed-off session is on another device.
    watcher.follow(wallets.followed(), running && !current?.isHandedOff ? current?.id : undefined)
  })

  return {
    ...signIns.actions,
    getState: store.get,
    subscribe: store.subscribe,
    refresh: session.refresh,
    setProvider: wallets.setProvider,
    getToken: () => api.load().token,
    beginLink: () => beginLinking(api),
    async link(wallet, choose) {
      const source = wallets.find(wallet)
      beginLinking(api)
      const signer = await wallets.connect(source, { choose, isOwn: (address) => owns(store.get(), address) })
      const { message } = await api.request<{ message: string }>('POST', '/accounts/challenge', signer)
      await api.request('POST', '/accounts', {
        message,
        signature: await sign(source.provider, message, signer.address),
      })
      await session.refresh()
      endLinking(api)
    },
    async unlink(account) {
      await api.request('DELETE', `/accounts/${account}`)
      // The wallet may still be on that account, which must not sign out the others at the next load.
      api.save({ sessionId: undefined })
      await session.refresh()
    },
    cancel() {
      endLinking(api)
      signIns.cancel()
    },
    signOut() {
      signIns.drop()
      wallets.askAnew()
      return session.end()
    },
    request: (method, path, body) =>
      api.request<never>(method, path, body).catch((error: ClientError) => {
        if (error.status === 401) void session.refresh()
        throw error
      }),
    start() {
      running?.abort()
      running = new AbortController()
      for (const part of [wallets, signIns, session]) part.start(running.signal)
    },
    stop() {
      running?.abort()
      running = undefined
      watcher.follow(undefined, undefined)
    },
  }
}

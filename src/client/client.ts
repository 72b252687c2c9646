// Joins the client's parts, each of which owns its state: the session, a sign-in under way, and the wallets.

import { createAccounts } from './accounts.ts'
import { createApi } from './api.ts'
import { switchChain } from './provider.ts'
import { createServerInfo } from './server-info.ts'
import { createSessionKeeper } from './session.ts'
import { createSignIns } from './sign-in.ts'
import { createStore } from './state.ts'
import type { Client, ClientOptions } from './types.ts'
import { createWallets } from './wallets.ts'
import { createWatcher } from './watch.ts'

export type IdleClient = Client & { start(): void }

/** A client that does nothing until `start`, so that it can be made while rendering. */
export function createIdleClient(options: ClientOptions): IdleClient {
  const api = createApi(options)
  const store = createStore()
  const server = createServerInfo(api, store)
  const wallets = createWallets(api, store, options, server)
  const session = createSessionKeeper(api, store, options, {
    onChange(isSignedIn) {
      signIns.onSessionChange(isSignedIn)
      if (!isSignedIn) accounts.cancel()
    },
    prepare: () => signIns.prepare(),
  })
  const signIns = createSignIns(api, store, options, { wallets, session, server })
  const accounts = createAccounts(api, store, { wallets, session, server })
  const watcher = createWatcher(api, store, options, () => session.end('walletChanged'))
  let running: AbortController | undefined

  store.subscribe(({ session: current }) => {
    // The wallet of a handed-off session is on another device.
    watcher.follow(wallets.followed(), running && !current?.isHandedOff ? current?.id : undefined)
  })

  return {
    ...signIns.actions,
    ...accounts.actions,
    getState: store.get,
    subscribe: store.subscribe,
    refresh: session.refresh,
    setProvider: wallets.setProvider,
    getToken: () => api.load().token,
    switchChain: async (chainId, wallet) => switchChain(wallets.find(wallet).provider, chainId),
    async deleteUser() {
      await session.request('DELETE', '/user')
      wallets.askAnew()
      session.forget('deleted')
    },
    cancel() {
      accounts.cancel()
      signIns.cancel()
    },
    signOut() {
      signIns.drop()
      wallets.askAnew()
      return session.end('signedOut')
    },
    request: session.request,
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

import type { Identity } from '../identity.ts'
import type { BusyStatus, ClientState } from './types.ts'

/** What the client shows of itself. Each of its parts writes its own fields. */
export interface Store {
  get(): ClientState
  set(changes: Partial<ClientState>): void
  subscribe(listener: (state: ClientState) => void): () => void
}

export const INITIAL_STATE: ClientState = {
  status: 'loading',
  user: null,
  session: null,
  error: null,
  isAwaitingApproval: false,
  wallets: [],
  hasProvider: false,
}

export function createStore(): Store {
  const listeners = new Set<(state: ClientState) => void>()
  let state = INITIAL_STATE
  return {
    get: () => state,
    set(changes) {
      state = { ...state, ...changes }
      for (const listener of listeners) listener(state)
    },
    subscribe(listener) {
      listeners.add(listener)
      return () => void listeners.delete(listener)
    },
  }
}

export function identityOf({ user, session }: ClientState): Identity | null {
  return user && session && { user, session }
}

export function isBusy(status: ClientState['status']): status is BusyStatus {
  return status === 'connecting' || status === 'signing' || status === 'verifying'
}

export function owns({ user }: Pick<ClientState, 'user'>, address: string): boolean {
  return Boolean(user?.accounts.some((own) => own.address.toLowerCase() === address.toLowerCase()))
}

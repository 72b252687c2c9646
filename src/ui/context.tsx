'use client'
import {
  createContext,
  type ReactElement,
  type ReactNode,
  useContext,
  useEffect,
  useMemo,
  useState,
  useSyncExternalStore,
} from 'react'
import { createIdleClient } from '../client/client.ts'
import { INITIAL_STATE } from '../client/state.ts'
import type { Client, ClientOptions, ClientState, Provider } from '../client/types.ts'
import type { Identity } from '../identity.ts'
import { LABELS, type Labels } from './labels.ts'

export interface WalletgateProviderProps extends ClientOptions {
  /** The app's wagmi connector: `useAccount().connector` in wagmi 2, `useConnection().connector` in wagmi 3. */
  connector?: { getProvider?(): Promise<unknown> } | undefined
  /** Replaces any of the components' words, as for another language. */
  labels?: Partial<Labels>
  /** By default the dialogs follow the system's. */
  theme?: 'light' | 'dark'
  children?: ReactNode
}

export type Walletgate = ClientState & Omit<Client, 'getState' | 'subscribe' | 'setProvider' | 'stop'>

const LookContext = createContext<Pick<WalletgateProviderProps, 'theme'> & { labels: Labels }>({ labels: LABELS })
const ClientContext = createContext<Client | undefined>(undefined)

export function ClientProvider({
  children,
  connector,
  labels,
  theme,
  ...given
}: WalletgateProviderProps): ReactElement {
  const { baseUrl, mode, provider } = given
  // The client reads its options as it needs them, so new callbacks do not restart it.
  const [latest] = useState<ClientOptions>(() => ({}))
  useEffect(() => {
    for (const name of Object.keys(latest)) Reflect.deleteProperty(latest, name)
    Object.assign(latest, given)
  })
  const client = useMemo(
    () => createIdleClient(Object.assign(Object.create(latest), { baseUrl, mode })),
    [latest, baseUrl, mode],
  )

  useEffect(() => {
    client.start()
    return client.stop
  }, [client])

  useEffect(() => {
    let isCurrent = true
    const use = (found: unknown): void => {
      if (isCurrent) client.setProvider(found as Provider | undefined)
    }
    // While wagmi reconnects, its connector is a stored stub with no methods.
    if (connector?.getProvider) connector.getProvider().then(use, () => use(undefined))
    else use(provider)
    return () => {
      isCurrent = false
    }
  }, [client, connector, provider])

  return (
    <Scope client={client} labels={labels} theme={theme}>
      {children}
    </Scope>
  )
}

/** Hands the components below it a client that has been started. */
export function Scope({
  client,
  labels,
  theme,
  children,
}: { client: Client } & Pick<WalletgateProviderProps, 'labels' | 'theme' | 'children'>): ReactElement {
  const look = useMemo(() => ({ theme, labels: { ...LABELS, ...labels } }), [theme, labels])
  return (
    <ClientContext.Provider value={client}>
      <LookContext.Provider value={look}>{children}</LookContext.Provider>
    </ClientContext.Provider>
  )
}

/** The client's state and its actions. On the server, and until the first answer, `status` is `loading`. */
export function useWalletgate(): Walletgate {
  const client = useContext(ClientContext)
  if (!client) throw new Error('Walletgate hooks and buttons need a <WalletgateProvider> above them.')
  const state = useSyncExternalStore(client.subscribe, client.getState, () => INITIAL_STATE)
  return useMemo(() => ({ ...client, ...state }), [client, state])
}

/** Who is signed in, or `null`. */
export function useSession(): Identity | null {
  const { user, session } = useWalletgate()
  return useMemo(() => user && session && { user, session }, [user, session])
}

export const useLabels = (): Labels => useContext(LookContext).labels
export const useTheme = (): WalletgateProviderProps['theme'] => useContext(LookContext).theme

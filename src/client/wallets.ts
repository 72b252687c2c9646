// The wallets in this browser, and the one way in which an account is got from them.
//
// A wallet remembers what it has shared with a site, and gives that again with no prompt, whichever account the user has
// selected since. So after a sign-out, a refusal or a ticket, it is made to ask anew.
import type { Api } from './api.ts'
import { discoverWallets } from './discover.ts'
import { clientError, isRefusal, noWallet, walletLocked } from './errors.ts'
import { isLinking } from './link.ts'
import { openPicker, readAccounts, requestAccounts, revoke, type Signer, toSigner } from './provider.ts'
import type { Store } from './state.ts'
import type { AccountChooser, ClientError, ClientOptions, Provider, Wallet } from './types.ts'

/** A wallet that was found, or with no `id` the provider that the app handed in. */
interface Source {
  id?: string
  provider: Provider
}

interface Wish {
  choose?: AccountChooser | undefined
  /** Can throw, to give up before the user is asked to choose. */
  onShared?(): void
  /** For linking: the accounts that will not do. */
  isOwn?(address: string): boolean
}

export interface Wallets {
  first(): Source | undefined
  /** The chosen one, or else the first. */
  find(chosen: Wallet | undefined): Source
  /** The one that made the current session. */
  followed(): Provider | undefined
  connect(source: Source, wish: Wish): Promise<Signer>
  /** Has the next `connect` offer other accounts. */
  askAnew(): void
  noteFailure(address: string, error: ClientError): void
  setProvider(provider: Provider | undefined): void
  start(signal: AbortSignal): void
}

export function createWallets(api: Api, store: Store, options: ClientOptions): Wallets {
  let given = options.provider
  let lookAgain: (() => void) | undefined
  let refused: string | undefined

  const openPrompts = new Map<Provider, Promise<string[]>>()

  const first = (): Source | undefined => (given ? { provider: given } : store.get().wallets[0])
  // In ticket mode, another client on the page may have one.
  const hasSession = (): boolean => Boolean(options.mode === 'ticket' ? api.load().sessionId : store.get().session)
  const askAnew = (): void => api.save({ asksAnew: true })

  async function share({ id, provider }: Source, mustAsk: (shared: string[]) => boolean): Promise<string[]> {
    let shared = await readAccounts(provider)
    if (shared.length > 0 && mustAsk(shared)) {
      // The app's own connection is not ours to end, and a session must not take this for a disconnect.
      if (id && api.load().grants?.includes(id) && (!hasSession() || isLinking(api))) {
        await revoke(provider)
        shared = await readAccounts(provider)
      }
      if (shared.length > 0) await openPicker(provider)
    }
    const accounts = await requestAccounts(provider)
    if (id && shared.length === 0) api.save({ grants: [...new Set(api.load().grants).add(id)] })
    return accounts
  }

  /** A wallet turns a request away while an earlier one is open, so an answer to that one counts too. */
  function join(provider: Provider, asked: Promise<string[]>): Promise<string[]> {
    const earlier = openPrompts.get(provider)
    const unlessPending = (error: ClientError): Promise<string[]> =>
      earlier && error.code === 'REQUEST_PENDING' ? earlier : asked
    const answer = Promise.race([asked.catch(unlessPending), earlier?.catch(() => asked) ?? asked])
    openPrompts.set(provider, answer)
    return answer.finally(() => openPrompts.get(provider) === answer && openPrompts.delete(provider))
  }

  return {
    first,
    find(chosen) {
      lookAgain?.()
      // As a click handler, a method is handed an event.
      const source = chosen?.provider ? chosen : first()
      if (!source) throw noWallet()
      return source
    },
    followed() {
      const { sessionId, walletId } = api.load()
      const { wallets, session } = store.get()
      return given ?? wallets.find(({ id }) => id === walletId && sessionId === session?.id)?.provider
    },
    async connect(source, { choose, onShared, isOwn }) {
      // An app that hands in a provider has chosen the account too, until that is refused.
      const isAppsChoice = !source.id && !refused && !isOwn
      const isStale = Boolean(source.id && api.load().asksAnew)
      const mustAsk = (shared: string[]): boolean => (isOwn ? shared.every(isOwn) : isStale || shared[0] === refused)
      const accounts = await join(source.provider, share(source, mustAsk))
      onShared?.()
      if (accounts.length === 0) throw walletLocked()
      const offered = accounts
        .filter((each) => !isOwn?.(each))
        .sort((a, b) => Number(a === refused) - Number(b === refused))
      const address = offered.length > 1 && choose && !isAppsChoice ? await choose(offered) : offered[0]
      if (!address) {
        throw clientError(
          'ACCOUNT_TAKEN',
          'That account is already yours. Switch to another in your wallet, then try again.',
        )
      }
      refused = undefined
      if (address !== accounts[0]) api.save({ passedOver: accounts[0]?.toLowerCase() })
      if (isStale) api.save({ asksAnew: undefined })
      return toSigner(source.provider, address)
    },
    askAnew,
    noteFailure(address, error) {
      if (isRefusal(error)) refused = address
      // Declining is how a user says that the prompt is for the wrong account.
      if (isRefusal(error) || error.code === 'REQUEST_REFUSED') askAnew()
    },
    setProvider(next) {
      given = next
      store.set({ hasProvider: Boolean(given) })
    },
    start(signal) {
      const report = (wallets: Wallet[]): void =>
        store.set({ wallets, hasProvider: Boolean(given), lastWalletId: api.load().walletId })
      lookAgain = discoverWallets(api, report, signal)
    },
  }
}

// The wallets in this browser, and the one way in which an account is got from them.
//
// A wallet remembers what it has shared with a site, and gives that again with no prompt, whichever account the user has
// selected since. So after a sign-out, a refusal or a ticket, it is made to ask anew.
import type { Api } from './api.ts'
import { brandOf, discoverWallets } from './discover.ts'
import { isRefusal, noWallet, walletLocked } from './errors.ts'
import { isLinking } from './link.ts'
import { openPicker, readAccounts, requestAccounts, revoke, type Signer, toSigner } from './provider.ts'
import type { ServerInfo } from './server-info.ts'
import type { Store } from './state.ts'
import type { AccountChooser, ClientError, ClientOptions, Provider, Wallet } from './types.ts'
import { passOver } from './watch.ts'

/** A wallet that was found, or with no `id` the provider that the app handed in. */
type Source = Partial<Wallet> & { provider: Provider }

interface Wish {
  choose?: AccountChooser | undefined
  /** Can throw, to give up before the user is asked to choose. */
  onShared?(): void
  /** For a signed-in user: the accounts that will do, the one to offer first, and the error if none is shared. */
  only?: { accepts(address: string): boolean; first?: string; otherwise: ClientError }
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

export function createWallets(api: Api, store: Store, options: ClientOptions, server: ServerInfo): Wallets {
  let given = options.provider
  let lookAgain: (() => void) | undefined
  let refused: string | undefined

  const openPrompts = new Map<Provider, Promise<string[]>>()

  const first = (): Source | undefined => (given ? { provider: given } : store.get().wallets[0])
  // In ticket mode, another client on the page may have one.
  const hasSession = (): boolean => Boolean(options.mode === 'ticket' ? api.load().sessionId : store.get().session)
  const askAnew = (): void => api.save({ asksAnew: true })

  /** MetaMask announces a wallet for each family, and keeps one grant for both. */
  function withTwin(source: Source): Source[] {
    const { wallets } = store.get()
    const own = wallets.find(({ id }) => id === source.id)
    return [source, ...wallets.filter((each) => own && each.family !== own.family && brandOf(each) === brandOf(own))]
  }

  async function share(source: Source, mustAsk: (shared: string[]) => boolean): Promise<string[]> {
    const { provider } = source
    const group = withTwin(source)
    const readAll = (): Promise<string[][]> => Promise.all(group.map((each) => readAccounts(each.provider)))
    let before = await readAll()
    if (before.flat().length > 0 && mustAsk(before[0] ?? [])) {
      // The app's own connection is not ours to end, and a session must not take this for a disconnect.
      const ours = group.filter(({ id }) => id && api.load().grants?.includes(id) && (!hasSession() || isLinking(api)))
      if (ours.length > 0) {
        await Promise.all(ours.map((each) => revoke(each.provider)))
        before = await readAll()
      }
      if (before[0]?.length) await openPicker(provider)
    }
    const accounts = await requestAccounts(provider)
    for (const [at, { id, family, provider: each }] of group.entries()) {
      // A Solana wallet may show nothing of a grant until it is connected.
      const isOurs = id && !before[at]?.length && (at === 0 || family || (await readAccounts(each)).length > 0)
      if (isOurs) api.save({ grants: [...new Set(api.load().grants).add(id)] })
    }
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
    async connect(source, { choose, onShared, only }) {
      // An app that hands in a provider has chosen the account too, until that is refused.
      const isAppsChoice = !source.id && !refused && !only
      const isStale = Boolean(source.id && api.load().asksAnew)
      const mustAsk = (shared: string[]): boolean =>
        only ? shared.length > 0 && !shared.some(only.accepts) : isStale || (shared.length > 0 && shared[0] === refused)
      const accounts = await join(source.provider, share(source, mustAsk))
      onShared?.()
      if (accounts.length === 0) throw walletLocked()
      const rank = (each: string): number =>
        Number(each === refused) - Number(each.toLowerCase() === only?.first?.toLowerCase())
      const offered = accounts.filter((each) => only?.accepts(each) ?? true).sort((a, b) => rank(a) - rank(b))
      const address = offered.length > 1 && choose && !isAppsChoice ? await choose(offered) : offered[0]
      if (!address) throw only?.otherwise ?? walletLocked()
      refused = undefined
      if (address !== accounts[0]) passOver(api, accounts)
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
      lookAgain = discoverWallets(server, report, signal)
    },
  }
}

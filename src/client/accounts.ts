// What a signed-in user asks of a wallet. None of it changes `status`, since they stay signed in throughout.
import type { Identity } from '../identity.ts'
import { showAccount } from '../message/chain-names.ts'
import type { Api } from './api.ts'
import { clientError, wrongChain } from './errors.ts'
import { beginLinking, endLinking, isLinking } from './link.ts'
import { readAccounts, sign } from './provider.ts'
import type { ServerInfo } from './server-info.ts'
import type { SessionKeeper } from './session.ts'
import { owns, type Store } from './state.ts'
import type { BusyStatus, Client, Progress } from './types.ts'
import { type Signed, type SignedIn, submit } from './verify.ts'
import type { Wallets } from './wallets.ts'
import { passOver } from './watch.ts'

export interface Accounts {
  actions: Pick<Client, 'beginLink' | 'link' | 'unlink' | 'signInAgain'>
  cancel(): void
}

interface Parts {
  wallets: Wallets
  session: SessionKeeper
  server: ServerInfo
}

export function createAccounts(api: Api, store: Store, { wallets, session, server }: Parts): Accounts {
  const underWay = new Set<() => void>()
  let wantsToLink = false
  const isOwn = (address: string): boolean => owns(store.get(), address)

  function beginLink(): void {
    wantsToLink = true
    beginLinking(api)
  }

  function endLink(): void {
    wantsToLink = false
    endLinking(api)
  }

  /** The wallet may be left on an account that is not the user's, which must not sign them out at the next load. */
  async function leaveWalletAsItIs(ifLocked: string[] = []): Promise<void> {
    const provider = wallets.followed()
    const shared = provider ? await readAccounts(provider) : []
    passOver(api, shared.length > 0 ? shared : ifLocked)
  }

  /** A page cannot close a wallet's prompt, so cancelled work is stopped at its next step. */
  function run<Result>(
    { onStatus }: Progress,
    work: (step: (status: BusyStatus) => void) => Promise<Result>,
  ): Promise<Result> {
    return new Promise((resolve, reject) => {
      const cancelled = clientError('CANCELLED', 'That was cancelled, and nothing has changed.')
      let status: BusyStatus | undefined
      function cancel(): void {
        underWay.delete(cancel)
        // A signature that has been sent cannot be called back, so its answer is awaited.
        if (status !== 'verifying') reject(cancelled)
      }
      function step(next: BusyStatus): void {
        if (!underWay.has(cancel)) throw cancelled
        if (next !== status) onStatus?.(next)
        status = next
      }
      underWay.add(cancel)
      work(step)
        .then(resolve, reject)
        .finally(() => underWay.delete(cancel))
    })
  }

  return {
    actions: {
      beginLink,
      link: (wallet, choose, options = {}) =>
        run(options, async (step) => {
          const source = wallets.find(wallet)
          beginLink()
          step('connecting')
          const otherwise = clientError(
            'ACCOUNT_TAKEN',
            'That account is already yours. Switch to another in your wallet, then try again.',
          )
          const only = { accepts: (address: string) => !isOwn(address), otherwise }
          const signer = await wallets.connect(source, { choose, only, onShared: () => step('connecting') })
          await server.checkChain(signer)
          const request = { ...signer, move: options.move }
          const { message } = await session.request<Signed>('POST', '/accounts/challenge', request)
          step('signing')
          const signature = await sign(source.provider, message, signer.address)
          step('verifying')
          await session.request('POST', '/accounts', { message, signature })
          await session.refresh()
          endLink()
        }),
      async unlink(account) {
        const address = String(account.split(':').pop())
        const isInUse = address.toLowerCase() === store.get().session?.address.toLowerCase()
        await session.request('DELETE', `/accounts/${account}`)
        if (isInUse) return session.forget('signedOut')
        await session.refresh()
        await leaveWalletAsItIs([address])
      },
      signInAgain: (wallet, choose, options = {}) =>
        run(options, async (step) => {
          const { session: old, wallets: found, lastWalletId } = store.get()
          const signedOut = clientError('NOT_AUTHENTICATED', 'You are no longer signed in.')
          if (!old) throw signedOut
          const source = wallets.find(wallet?.provider ? wallet : found.find(({ id }) => id === lastWalletId))
          // The wallet may show a stranger's account on the way to the right one.
          beginLinking(api)
          step('connecting')
          const name = showAccount(old.account, { isShort: true })
          const otherwise = clientError('WRONG_ACCOUNT', `Switch your wallet to ${name}, then try again.`)
          const only = { accepts: isOwn, otherwise, first: old.address }
          const signer = await wallets.connect(source, { choose, only, onShared: () => step('connecting') })
          // On another chain, a smart account's address is another account.
          if (old.method === 'contract' && signer.chainId !== old.chainId)
            throw wrongChain(signer.chainId, [old.chainId])
          await server.checkChain(signer)
          const { message, secret } = await api.issue<Signed>(signer)
          step('signing')
          const signature = await sign(source.provider, message, signer.address)
          // If the account was unlinked or deleted meanwhile, its signature would make a new user.
          const now = await session.request<Identity | null>('GET', '/session')
          if (!now || !owns(now, signer.address)) {
            void session.refresh()
            throw now ? otherwise : signedOut
          }
          const signedIn = await submit<SignedIn>(api, '/verify', { message, signature, secret }, () =>
            step('verifying'),
          )
          const identity = session.accept(signedIn, source.id)
          if (wantsToLink) beginLink()
          return identity
        }),
    },
    cancel() {
      if (isLinking(api) && store.get().session) void leaveWalletAsItIs()
      endLink()
      for (const cancel of underWay) cancel()
    },
  }
}

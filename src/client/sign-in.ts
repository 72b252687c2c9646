// A sign-in under way, whether it ends in a session, a ticket or a hand-off's code.
import type { Identity } from '../identity.ts'
import type { Api } from './api.ts'
import { type Attempt, type Attempts, createAttempts } from './attempts.ts'
import { clientError } from './errors.ts'
import { createHandoffs } from './handoff.ts'
import { sign } from './provider.ts'
import { createRuns, type Step } from './runs.ts'
import type { ServerInfo } from './server-info.ts'
import type { SessionKeeper } from './session.ts'
import { describeSite } from './site.ts'
import type { Store } from './state.ts'
import type { AccountChooser, Client, ClientError, ClientOptions, Wallet } from './types.ts'
import { confirmCookie, type SignedIn, submit } from './verify.ts'
import type { Wallets } from './wallets.ts'

type Actions =
  'signIn' | 'signInManually' | 'getTicket' | 'startHandoff' | `finish${'' | 'Ticket'}Handoff` | 'approveHandoff'

export interface SignIns {
  actions: Pick<Client, Actions>
  prepare(): Promise<number>
  /** Gives up on what a wallet is being asked. */
  drop(): void
  onSessionChange(isSignedIn: boolean): void
  cancel(): void
  start(signal: AbortSignal): void
}

/** Where a signed message comes from, and where it goes. */
interface Exchange extends Pick<Attempts, 'take' | 'discard'> {
  path?: string
}

export function createSignIns(
  api: Api,
  store: Store,
  options: ClientOptions,
  {
    wallets,
    session,
    server,
  }: { wallets: Wallets; session: Pick<SessionKeeper, 'accept' | 'rest'>; server: ServerInfo },
): SignIns {
  const attempts = createAttempts(api, server, options, options.mode)
  const ticketAttempts = options.mode === 'ticket' ? attempts : createAttempts(api, server, options, 'ticket')
  const handoffs = createHandoffs(api, server, options, (handoff) => store.set({ handoff }))
  const runs = createRuns(store, (error) => {
    // The dialog puts a refusal in plain words, so the server's own go to the developer.
    if (error.status) console.warn(`Walletgate: ${error.code}: ${error.message}`)
    session.rest(error)
  })

  function verify<Reply>(
    { message, secret }: Attempt,
    signature: string,
    step: Step,
    path = '/verify',
  ): Promise<Reply> {
    return submit(api, path, { message, signature, secret }, (isAwaiting) => step('verifying', isAwaiting))
  }

  async function prove<Reply>(
    exchange: Exchange,
    step: Step,
    chosen?: Wallet,
    choose?: AccountChooser,
  ): Promise<Reply & { walletId?: string }> {
    // A statement that no message can hold must fail before any prompt.
    describeSite(options)
    const source = wallets.find(chosen)
    step('connecting')
    const signer = await wallets.connect(source, { choose, onShared: () => step('connecting') })
    await server.checkChain(signer)
    for (let isRetry = false; ; isRetry = true) {
      const attempt = await exchange.take(signer)
      if (!attempt.secret) await server.checkCookie()
      step('signing')
      let signature: string | undefined
      try {
        signature = await sign(source.provider, attempt.message, signer.address)
        return { ...(await verify<Reply>(attempt, signature, step, exchange.path)), walletId: source.id }
      } catch (error) {
        wallets.noteFailure(signer.address, error as ClientError)
        if (!/NONCE_MISMATCH|BINDING_MISSING|EXPIRED_MESSAGE/.test((error as ClientError).code)) throw error
        exchange.discard()
        if (isRetry || signature === '0x' || exchange.path) throw error
      }
    }
  }

  async function toSession(work: (step: Step) => Promise<SignedIn & { walletId?: string }>): Promise<Identity | null> {
    const result = await runs.start('session', async (step) => {
      if (options.mode === 'ticket') throw clientError('BAD_REQUEST', 'Ticket mode makes no session. Call getTicket.')
      return confirmCookie(api, await work(step))
    })
    if (!result) return null
    // Even if it was cancelled at the last moment, the session now exists.
    const { walletId, ...signedIn } = result
    return session.accept(signedIn, walletId)
  }

  function toTicket(work: (step: Step) => Promise<{ ticket: string }>): Promise<string | null> {
    return runs.start('ticket', async (step) => {
      const { ticket } = await work(step)
      ticketAttempts.discard()
      // The app tells us of no sign-out, so the next ticket may be for anyone.
      wallets.askAnew()
      step('verifying')
      handoffs.forget()
      session.rest()
      return ticket
    })
  }

  function finish<Reply>(code: string, step: Step): Promise<Reply> {
    step('verifying')
    return handoffs.finish(code)
  }

  return {
    actions: {
      signIn: (wallet, choose) => toSession((step) => prove(attempts, step, wallet, choose)),
      getTicket: (wallet, choose) => toTicket((step) => prove(ticketAttempts, step, wallet, choose)),
      async signInManually(address, chainId) {
        if (chainId) await server.checkChain({ address, chainId })
        const attempt = await api.issue<Attempt>({ address, chainId })
        if (!attempt.secret) await server.checkCookie()
        return {
          message: attempt.message,
          submit: (signature) => toSession((step) => verify(attempt, signature, step)),
        }
      },
      async startHandoff(url) {
        session.rest()
        await runs.start('handoff', () => handoffs.start(typeof url === 'string' ? url : undefined))
      },
      finishHandoff: (code) => toSession((step) => finish(code, step)),
      finishTicketHandoff: (code) =>
        toTicket((step) => {
          if (options.mode !== 'ticket')
            throw clientError('BAD_REQUEST', 'A hand-off gives a ticket only in ticket mode.')
          return finish(code, step)
        }),
      approveHandoff(id, wallet, choose) {
        const path = `/handoffs/${encodeURIComponent(id)}`
        const exchange: Exchange = {
          take: (signer) => api.request('POST', `${path}/challenge`, signer),
          discard() {},
          path: `${path}/approve`,
        }
        return runs.start(path, async (step) => {
          const { code } = await prove<{ code: string }>(exchange, step, wallet, choose)
          session.rest()
          return code
        })
      },
    },
    prepare: () => attempts.prefetch(wallets.first()?.provider),
    drop: runs.drop,
    onSessionChange(isSignedIn) {
      runs.drop()
      if (!isSignedIn) return
      attempts.discard()
      handoffs.forget()
    },
    cancel() {
      runs.drop()
      handoffs.forget()
      session.rest()
    },
    start(signal) {
      handoffs.resume()
      signal.addEventListener('abort', handoffs.pause)
      signal.addEventListener('abort', runs.drop)
    },
  }
}

// What RainbowKit, ConnectKit and AppKit all need, in a browser, from the REST routes.
import { createApi } from '../client/api.ts'
import { clientError, declined } from '../client/errors.ts'
import { describeSite, schemeOf } from '../client/site.ts'
import type { ClientError, ClientOptions } from '../client/types.ts'
import { type SignedIn, submit } from '../client/verify.ts'
import type { Identity, Session } from '../identity.ts'
import type { Address } from '../message/address.ts'
import { formatMessage } from '../message/format.ts'

export interface WalletKitOptions extends Pick<ClientOptions, 'baseUrl' | 'storage' | 'statement' | 'expiresIn'> {
  /** Default `cookie`. A page on another site than the server needs `bearer`. */
  mode?: 'cookie' | 'bearer'
  /** The kits show only that signing in failed. This hears why. Default `console.error`. */
  onError?(error: ClientError): void
}

export interface WalletKit {
  getNonce(): Promise<string>
  createMessage(input: { nonce: string; address: string; chainId: number }): string
  verifyMessage(signed: { message: string; signature: string }): Promise<boolean>
  getSession(): Promise<(Session & { address: Address }) | null>
  signOut(): Promise<boolean>
  /** The token for your own API, in bearer mode. */
  getToken(): string | undefined
}

const MAX_PENDING = 20

export function createWalletKit(options: WalletKitOptions): WalletKit {
  const api = createApi(options)
  // A kit may fetch a new nonce while a message with the last one is still being signed.
  let pending: { nonce: string; secret?: string }[] = []
  // A later sign-in or sign-out ends the wait for a multisig's approval.
  let turn = 0

  async function succeeds(work: () => Promise<void>): Promise<boolean> {
    try {
      await work()
      return true
    } catch (error) {
      ;(options.onError ?? console.error)(error as ClientError)
      return false
    }
  }

  return {
    async getNonce() {
      const issued = await api.issue<{ nonce: string; secret?: string }>()
      pending = [issued, ...pending].slice(0, MAX_PENDING)
      return issued.nonce
    },
    createMessage({ nonce, address, chainId }) {
      const site = describeSite(options)
      const issuedAt = new Date().toISOString()
      return formatMessage({ ...site, scheme: schemeOf(site), address, version: '1', chainId, nonce, issuedAt })
    },
    verifyMessage: ({ message, signature }) =>
      succeeds(async () => {
        const secret = pending.find(({ nonce }) => message.includes(nonce))?.secret
        if (!signature) throw declined()
        const own = ++turn
        const { token } = await submit<SignedIn>(api, '/verify', { message, signature, secret }, (isWaiting) => {
          if (isWaiting && own !== turn) throw clientError('REQUEST_REFUSED', 'The wait for the approval was given up.')
        })
        api.save({ token })
      }),
    async getSession() {
      const identity = await api.request<Identity | null>('GET', '/session').catch(ignoreDeadToken)
      return identity && (identity.session as Session & { address: Address })
    },
    signOut: () =>
      succeeds(async () => {
        turn++
        await api.request('DELETE', '/session').catch(ignoreDeadToken)
        api.save({ token: undefined })
      }),
    getToken: () => api.load().token,
  }
}

function ignoreDeadToken(error: ClientError): null {
  if (error.status !== 401) throw error
  return null
}

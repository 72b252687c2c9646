import type { AuthErrorCode, Link } from '../errors.ts'
import type { Identity, Session, User } from '../identity.ts'

/** EIP-1193. `never` lets in providers that give each method and event its own types. */
export interface Provider {
  request(args: never): Promise<unknown>
  on?(event: never, listener: never): unknown
  removeListener?(event: never, listener: never): unknown
}

export interface Wallet {
  /** Its reverse domain name, which stays the same across page loads. */
  id: string
  name: string
  /** A `data:` URI. */
  icon: string | undefined
  /** Present for a Solana wallet, whose `provider` is only for this client to use. */
  family?: 'solana'
  provider: Provider
}

export type ClientErrorCode =
  | AuthErrorCode
  | 'NO_WALLET'
  | 'WALLET_LOCKED'
  | 'REQUEST_REFUSED'
  | 'REQUEST_PENDING'
  | 'WALLET_ERROR'
  | 'NETWORK_ERROR'
  | 'COOKIE_BLOCKED'
  | 'WRONG_ACCOUNT'
  | 'CANCELLED'

/** `message` is a whole sentence. One from the server may be meant for the site's developer. */
export interface ClientError extends Error {
  code: ClientErrorCode
  /** The HTTP status, if the server refused. */
  status?: number
  /** Where to get what a required role takes. */
  links?: Link[]
  /** For `BAD_REQUEST`: the path of the value at fault. */
  field?: string
  /** For `ACCOUNT_TAKEN`: the wallet can be moved, which deletes its own user. */
  canMove?: true
  /** For `UNSUPPORTED_CHAIN`: the ids of the chains that will do, for `switchChain`. */
  chains?: number[]
}

export type BusyStatus = 'connecting' | 'signing' | 'verifying'
export type Status = 'loading' | 'signedOut' | BusyStatus | 'signedIn' | 'failed'

/** `revoked` is any early end that this page's origin did not bring about. */
export type EndReason = 'walletChanged' | 'expired' | 'revoked' | 'signedOut' | 'deleted'

export interface Progress {
  /** Hears of each step. The state's `status` stays `signedIn`. */
  onStatus?: ((status: BusyStatus) => void) | undefined
}

interface LinkOptions extends Progress {
  /** After an `ACCOUNT_TAKEN` with `canMove`: deletes the wallet's own user, and takes the wallet. */
  move?: boolean | undefined
}

/** A sign-in that waits for a wallet on another device. */
export interface Handoff {
  id: string
  /** What that wallet's browser must open. */
  url: string
  expiresAt: string
  /** Once it is `approved`, the wallet shows a code for `finishHandoff`. */
  status: 'waiting' | 'approved' | 'ended'
}

export interface ClientState {
  status: Status
  user: User | null
  session: Session | null
  /** Why it `failed`, or why an action failed and left the session as it was. */
  error: ClientError | null
  /** While `verifying`: a multisig has yet to approve the message on chain. */
  isAwaitingApproval: boolean
  wallets: Wallet[]
  /** Whether the app has handed in a provider, which `signIn` then uses. */
  hasProvider: boolean
  /** It outlasts a reload of its tab. */
  handoff?: Handoff | undefined
  /** The id of the wallet that last signed in here. */
  lastWalletId?: string | undefined
  /** Why the last session ended, in every tab and until the next sign-in. */
  endReason?: EndReason | undefined
  /** Whether `signOut` is waiting for the server. */
  isSigningOut?: boolean
  /** Whether the server has said that it takes no hand-offs. */
  isHandoffOff?: boolean
}

export interface ClientOptions {
  /** Where the REST routes are. Default `/auth`. */
  baseUrl?: string
  /** Default `cookie`. A page on another site than the server needs `bearer`, and one that wants no session `ticket`. */
  mode?: 'cookie' | 'bearer' | 'ticket'
  /** The wallet to use, in place of those that are discovered. */
  provider?: Provider
  statement?: string
  /** Seconds that a multisig has to approve, up to a day. By default, the server's challenge period. */
  expiresIn?: number
  /** Where the chosen wallet, and in bearer mode the token, is kept. Default `localStorage`. */
  storage?: Pick<Storage, 'getItem' | 'setItem'>
  /** Default `true`. */
  signOutOnDisconnect?: boolean
  /** Default `true`. */
  signOutOnAccountChange?: boolean
  /** Default `false`. */
  signOutOnChainChange?: boolean
  /** Called when someone signs in, in this tab or another, but not for a session found at load. */
  onSignIn?(identity: Identity): void
  onSignOut?(): void
}

export interface ManualSignIn {
  message: string
  /** Can be called again after a refusal. */
  submit(signature: string): Promise<Identity | null>
}

/** Asks the user which to use, of several accounts that a wallet shares. Without one, the first that will do is used. */
export type AccountChooser = (addresses: string[]) => string | Promise<string>

export interface Client {
  getState(): ClientState
  /** Calls `listener` at each change, until the function that it returns is called. */
  subscribe(listener: (state: ClientState) => void): () => void
  /** Call it straight from a click. It never rejects: on failure it gives `null`, and the state has the error. */
  signIn(wallet?: Wallet, choose?: AccountChooser): Promise<Identity | null>
  /**
   * A fresh sign-in for the user who is signed in, by default with the wallet that they used. It rejects with a
   * `ClientError`: `WRONG_ACCOUNT`, before anything is signed, if the wallet offers none of their accounts.
   */
  signInAgain(wallet?: Wallet, choose?: AccountChooser, options?: Progress): Promise<Identity>
  /** Asks the wallet to change its chain, and rejects with a `ClientError`. */
  switchChain(chainId: number, wallet?: Wallet): Promise<void>
  /** Like `signIn`, but it makes no session. It gives a ticket, for the app's server to redeem within two minutes. */
  getTicket(wallet?: Wallet, choose?: AccountChooser): Promise<string | null>
  /** For a wallet that is not in the browser: gives a message to sign elsewhere. */
  signInManually(address: string, chainId?: number): Promise<ManualSignIn>
  /** Asks for a wallet on another device, which is to open `url`: by default this page, without its query. */
  startHandoff(url?: string): Promise<void>
  /** Like `signIn`, with the code that the other device shows. */
  finishHandoff(code: string): Promise<Identity | null>
  /** The same, in ticket mode. */
  finishTicketHandoff(code: string): Promise<string | null>
  /** On the wallet's side: approves the hand-off that a link names. Gives its code, or `null` with the error in the state. */
  approveHandoff(id: string, wallet?: Wallet, choose?: AccountChooser): Promise<string | null>
  /** For ten minutes, or until `link` succeeds or `cancel`, the user can switch accounts without being signed out. */
  beginLink(): void
  /** Links another account of the wallet, or of another wallet. It and `unlink` reject with a `ClientError`. */
  link(wallet?: Wallet, choose?: AccountChooser, options?: LinkOptions): Promise<void>
  unlink(account: string): Promise<void>
  /** Deletes the user for good, which ends the session. It rejects with a `ClientError`. */
  deleteUser(): Promise<void>
  /** Gives up on a sign-in, a hand-off or linking, or clears an error. `link` and `signInAgain` reject with `CANCELLED`. */
  cancel(): void
  signOut(): Promise<void>
  /** Asks the server who is signed in. */
  refresh(): Promise<void>
  /** Calls a REST route as the user, and rejects with a `ClientError`. */
  request<Reply>(method: string, path: string, body?: unknown): Promise<Reply>
  /** The token for your own API's `Authorization` header, in bearer mode. */
  getToken(): string | undefined
  /** Changes the `provider` option. `undefined` counts as a disconnect. */
  setProvider(provider: Provider | undefined): void
  /** Removes its listeners and timers. */
  stop(): void
}

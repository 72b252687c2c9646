import type { AccessRules, Rules } from '../../access/rules.ts'
import type { Rpc } from '../../chain/chains.ts'
import type { User } from '../../identity.ts'
import type { AuditEvent } from './store/audit.ts'
import type { Store } from './store/store.ts'

/** Seconds, or text such as `'10m'` or `'7d'`. */
export type Duration = number | string

/** Runs once the signature is proven. `user` is `null` for a sign-up. Anything but `true` refuses. */
export type Authorize = (signIn: { account: string; user: User | null }) => boolean | Promise<boolean>

/** "Production" below means `NODE_ENV=production`, or a first origin that is not loopback. */
export interface AuthOptions {
  store: Store
  /** The origins whose pages may sign in. The first is where the routes are served; later ones may be apps'. */
  origins: readonly string[]
  /** 32 or more random characters. Required in production. */
  secret?: string | undefined
  /** Where the routes are mounted. Default `/auth`. */
  basePath?: string
  /** Goes before `basePath` and the sign-in page's address, such as `/members`. */
  pathPrefix?: string
  /** Endpoints by chain id, for smart accounts, token gates and ENS. Those for gates on Solana go under `solana`. */
  rpc?: Rpc
  authorize?: Authorize
  /** Whether unknown accounts may sign in. Default `true`, but `false` in production. */
  signupEnabled?: boolean
  /** Whether clients may write the message themselves. Default `true`. */
  clientMessagesEnabled?: boolean
  /** Whether a wallet on another device may approve a sign-in. Default `true`. */
  handoffEnabled?: boolean
  /** The sentence in messages that the server writes. */
  signInStatement?: string
  /** A session's life. Default `'7d'`. */
  jwtExpirationPeriod?: Duration
  /** A nonce's life. Default `'10m'`. */
  challengePeriod?: Duration
  /** How long a chain's answer about a smart account or a holding is believed. Default `'5m'`. */
  recheckPeriod?: Duration
  /** The chain ids that may sign in. Default: any. */
  chains?: readonly number[]
  /** Roles, from lists of accounts and from token holdings. */
  accessRules?: AccessRules
  /** Whether to look up `user.ensName`. It needs `rpc` for chain 1. Default `false`. */
  ensEnabled?: boolean
  /** The https origins from which a name that lives off chain may be fetched. Default: none. */
  ensGateways?: readonly string[]
  /** Whether Solana wallets may sign in. Default `false`. */
  solanaEnabled?: boolean
  /** The accounts that may use the admin routes, when they have signed in directly. */
  adminAccounts?: readonly string[]
  /** Whether users may erase themselves. Default `false`. */
  userDeletionEnabled?: boolean
  /** Where each audit event is posted, as a Standard Webhook. */
  webhookUrl?: string | undefined
  /** `whsec_` and then base64. Required with `webhookUrl`. */
  webhookSecret?: string | undefined
  /** Default: all. */
  webhookEvents?: readonly AuditEvent[]
  /** How long audit rows are kept. Default: for ever. */
  auditRetention?: Duration
  /** What access tokens may be asked for. Default: `origins`. */
  tokenAudiences?: readonly string[]
  /** A `role` claim for every access token, as Supabase and PostgREST want. */
  tokenRole?: string
  /** Nonces and verifications per client address. Default `'600/1m'`, or `'off'`. */
  rateLimit?: string
  /** Shares the session cookie with the subdomains of this domain. */
  cookieDomain?: string
  /** Hears of faults that no reply explains, such as the cause of a database error. Default `console.error`. */
  onError?: (error: unknown) => void
  /** Is given the work that goes on after a reply, on hosts that would otherwise freeze the process. */
  waitUntil?: (work: Promise<unknown>) => void
  /** The clock, in milliseconds since 1970. Default `Date.now`. */
  now?: () => number
}

/** The server hands over its roles file as it compiled it. */
export type EngineOptions = Omit<AuthOptions, 'accessRules'> & { accessRules?: AccessRules | Rules | undefined }

// Written against the releases so far, and only ever added to. It is compiled, not run.
import { Hono } from 'hono'
import {
  type AccessRules,
  type Auth,
  AuthError,
  type AuthOptions,
  createAccessTokenVerifier,
  createAuth,
  type Identity,
  type ListedSession,
  type Session,
  type User,
} from 'walletgate'
import { appKitSiweOptions, appKitSiwx } from 'walletgate/appkit'
import { type ClientState, createClient, signInWithSigner, type Wallet } from 'walletgate/client'
import { connectKitConfig } from 'walletgate/connectkit'
import type { WalletgateButtonElement } from 'walletgate/element'
import { expressAuth, expressHandler, type Middleware, requireAccessToken } from 'walletgate/express'
import { createGraphqlHandler, createGraphqlSchema } from 'walletgate/graphql'
import { type HonoAuth, honoAuth } from 'walletgate/hono'
import { createNonce, formatMessage, type MessageFields, parseMessage } from 'walletgate/message'
import { defineAuth, readSession, routeHandlers } from 'walletgate/next'
import { nextAuthParts } from 'walletgate/next-auth'
import { postgresStore } from 'walletgate/postgres'
import { appKitPreset } from 'walletgate/presets'
import { rainbowKitAdapter } from 'walletgate/rainbowkit'
import { type Labels, SignInButton, useSession, useWalletgate, WalletgateProvider } from 'walletgate/react'
import { SiweMessage, type SiweResponse, type VerifyOpts } from 'walletgate/siwe'
import * as solana from 'walletgate/solana'
import { sqliteStore } from 'walletgate/sqlite'
import { verifyMessage, verifySignature } from 'walletgate/verify'

const accessRules: AccessRules = {
  require: 'member',
  roles: { member: { any: [{ accounts: [] }, { token: 'eip155:1/slip44:60', min: '1' }] } },
}
const options: AuthOptions = {
  store: process.env.DATABASE_URL ? postgresStore(process.env.DATABASE_URL) : sqliteStore('auth.db'),
  origins: ['https://app.example'],
  secret: process.env.JWT_SECRET,
  rpc: { 1: ['https://rpc.example'] },
  chains: [1],
  jwtExpirationPeriod: '1d',
  accessRules,
  authorize: ({ account, user }) => account !== user?.name,
}

// As an app's own tests would make them.
const user: User = { id: '', name: null, email: null, ensName: null, accounts: [], createdAt: '' }
const session: Session = {
  id: '',
  userId: '',
  address: '',
  account: '',
  chainId: 1,
  method: 'key',
  roles: [],
  name: null,
  isUserCreated: false,
  allowedOrigins: null,
  createdAt: '',
  expiresAt: null,
  revokedAt: null,
}
const wallet: Wallet = { id: '', name: '', icon: undefined, provider: { request: async () => null } }
export const fake: Identity = { user, session }

export async function embed(request: Request, address: string, signature: string): Promise<string[]> {
  const auth: Auth = createAuth(options)
  const { message, secret } = await auth.createChallenge({ address, chainId: 1 }, { request })
  const { token } = await auth.verify({ message, signature, secret }, { authorize: () => true })
  const sessions: Session[] = await auth.listSessions(token, { live: true })
  await auth.createApiToken(request, { name: 'CI', expiryDurationSeconds: null })
  await auth.requireSession(request, { role: 'member' }).catch((error) => error instanceof AuthError && error.status)
  for await (const { id, disabledAt } of auth.admin.listUsers()) if (disabledAt) await auth.admin.deleteUser(id)
  await auth.admin.addUser(address)
  await auth.admin.revokeSessions({ all: true })
  const { verified, unverifiable, mismatches } = await auth.admin.verifyAudit(auth.admin.exportAudit())
  const reply: Response = await auth.handler(request, { clientAddress: '127.0.0.1' })
  const claims = await createAccessTokenVerifier({ issuer: '', audience: '' })(token)
  return [...claims.roles, ...sessions.map(({ id }) => id), `${verified + unverifiable + reply.status} ${mismatches}`]
}

export async function library(text: string, signature: string, opts: VerifyOpts): Promise<`0x${string}` | boolean> {
  const fields: MessageFields = parseMessage(text)
  const message = formatMessage({ ...fields, nonce: createNonce() })
  const response: SiweResponse = await new SiweMessage(message).verify({ signature, domain: '', nonce: '' }, opts)
  if (response.data.chainId > 1) return verifySignature({ address: fields.address, message, signature })
  return (await verifyMessage({ message, signature, domain: '', nonce: '' })).address
}

const lazy = defineAuth(() => options)
export const { GET, POST } = routeHandlers(lazy, { trustProxy: 2 })
export const others = [readSession(lazy, new Headers()), nextAuthParts(lazy).provider, createGraphqlSchema(lazy)]
export const middleware: Middleware[] = [
  expressAuth(lazy).requireSession({ role: 'member' }),
  expressHandler(createGraphqlHandler(lazy)),
  expressHandler(appKitPreset(lazy)),
  requireAccessToken({ issuer: '', audience: '' }),
]
export const kits = [appKitSiweOptions({ chains: [1] }), appKitSiwx(), connectKitConfig(), rainbowKitAdapter()]

const client = createClient({ baseUrl: '/auth', mode: 'bearer', onSignIn: ({ session }) => session.chainId })
const LABELS: Record<ClientState['status'], string> = {
  loading: '',
  signedOut: '',
  connecting: '',
  signing: '',
  verifying: '',
  signedIn: '',
  failed: '',
}
client.subscribe(({ status, wallets }) => [LABELS[status], wallets[0]?.provider.request])
export const signingIn: Promise<Identity | null> = client.signIn(wallet)

const Name = () => <p>{useSession()?.user.ensName ?? useWalletgate().error?.code}</p>
export const App = () => (
  <WalletgateProvider baseUrl="/auth" statement="Hello" signOutOnChainChange>
    <SignInButton className="button" style={{ margin: 0 }} disabled>
      Enter
    </SignInButton>
    <Name />
  </WalletgateProvider>
)

// What the second release added.
export const moreOptions: AuthOptions = {
  ...options,
  pathPrefix: '/members',
  rpc: { 1: 'https://rpc.example', solana: 'https://solana.example' },
  handoffEnabled: true,
  solanaEnabled: true,
  ensGateways: ['https://gateway.example'],
  userDeletionEnabled: true,
  webhookUrl: 'https://app.example/hook',
  webhookSecret: process.env.AUTH_WEBHOOK_SECRET,
  webhookEvents: ['sign_in', 'role_granted', 'users_imported', 'app_allowed'],
  auditRetention: '90d',
  waitUntil: (work) => void work,
}
export const listed: ListedSession = {
  ...session,
  isHandedOff: true,
  device: '',
  clientAddress: null,
  lastUsedAt: null,
}

export async function handOff(auth: Auth, request: Request, address: string, signature: string): Promise<unknown[]> {
  const { id, url, secret } = await auth.createHandoff({ url: 'https://app.example/' }, { request })
  const challenge = await auth.createHandoffChallenge(id, { address })
  const { code } = await auth.approveHandoff(id, { ...challenge, signature })
  const { token } = await auth.finishHandoff(id, { code, secret }, { authorize: () => true })
  for (const app of await auth.listApps(token)) await auth.revokeApp(token, app.id)
  return [url, (await auth.getHandoff(id)).status, (await auth.exportUser(token)).user.id, await auth.deleteUser(token)]
}

export async function operate({ admin }: Auth, account: string, file: Uint8Array): Promise<string[]> {
  const seen: string[] = (await admin.addUser(account, { roles: ['member'] })).roles
  await admin.grantRole(account, 'editor')
  await admin.ungrantRole((await admin.getUser(account)).id, 'editor')
  for await (const { roles } of admin.listUsers({ q: '0x', role: 'member' })) seen.push(...roles)
  for await (const { device } of admin.listSessions({ user: account, live: true })) seen.push(device)
  for await (const line of admin.exportUsers()) seen.push(line)
  const { added, updated, unchanged, repeated, sample } = await admin.importUsers(file, {
    roles: ['member'],
    dryRun: true,
    onProgress: (step: 'read' | 'stored', rows: number) => seen.push(`${step} ${rows}`),
  })
  const { id, key } = await admin.createAdminKey('CI')
  await admin.revokeAdminKey(id)
  await admin.deleteUser(account, { erase: true })
  const names = (await admin.listAdminKeys()).map(({ name }) => name)
  return [...seen, ...names, key, `${added + updated + unchanged + repeated} ${sample[0]?.account}`]
}

export async function onSolana(message: string, signature: string): Promise<string[]> {
  const fields: solana.SolanaMessageFields = solana.parseMessage(message)
  const { account } = await solana.verifyMessage({ message, signature, domain: '', nonce: '' })
  return [account, solana.formatMessage({ ...fields, chainId: 'mainnet' })]
}

const hono: HonoAuth = honoAuth(lazy, { trustProxy: 1 })
export const app = new Hono()
  .use(hono.routes)
  .get('/me', hono.requireSession({ role: 'member' }), (c) => c.json(c.var.identity.user))

export async function fromElsewhere(): Promise<unknown[]> {
  await client.startHandoff()
  const identity: Identity | null = await client.finishHandoff(String(await client.approveHandoff('', wallet)))
  const { token } = await signInWithSigner({ baseUrl: '', signer: { address: '', signMessage: async () => '' } })
  const { handoff, lastWalletId, wallets } = client.getState()
  return [identity, token, handoff?.url, lastWalletId, wallets[0]?.family]
}

const labels: Partial<Labels> = { signIn: 'Anmelden', signInWith: (name) => `Mit ${name} anmelden` }
export const Translated = () => (
  <WalletgateProvider labels={labels} theme="dark">
    <SignInButton />
  </WalletgateProvider>
)

// What the third release added.
export const describedRules: AccessRules = {
  roles: {
    holder: { token: 'eip155:1/erc20:0x', min: 2, decimals: 6, label: 'two coins', url: 'https://shop.example' },
    staker: { call: 'eip155:1:0x', function: 'staked(address,uint256,bool)', args: ['$address', 1, true], min: '1' },
    both: { all: [{ call: '', function: '', args: [], decimals: 18, label: '' }, { accounts: [] }], url: '' },
  },
}
export const roleOptions: AuthOptions = {
  ...options,
  accessRules: describedRules,
  tokenRole: 'authenticated',
  webhookEvents: [
    'role_gained',
    'role_lost',
    'rules_changed',
    'client_changed',
    'discord_connected',
    'discord_disconnected',
    'discord_roles_changed',
  ],
}
export const codes: AuthError['code'][] = ['INVALID_TICKET', 'CONFLICT', 'DISCORD_UNAVAILABLE']

export async function redeem(auth: Auth, request: Request, ticket: string): Promise<Redeemed> {
  await auth.redeemTicket({ ticket, origin: '' })
  return auth.redeemTicket({ ticket, origin: '', acceptsHandoff: true }, { request, clientAddress: '127.0.0.1' })
}
type Redeemed = { account: string; address: string; chainId: number; roles: string[]; isHandedOff: boolean; user: User }
type Synced = { startedAt: string; finishedAt: string | null; users: number; changed: number; unanswered: number }

export async function manageRoles({ admin }: Auth, account: string): Promise<(string | null | undefined)[]> {
  const seen: (string | null)[] = []
  await admin.syncRoles()
  const { finishedAt }: Synced = await admin.syncRoles({ onProgress: (sync: Synced) => seen.push(sync.startedAt) })
  for await (const { currentRoles, rolesCheckedAt } of admin.listUsers({ hasRole: 'holder', disabled: false }))
    seen.push(...currentRoles, rolesCheckedAt)
  for await (const line of admin.exportUsers({ hasRole: 'holder' })) seen.push(line)
  const { roles, missing } = await admin.checkRoles(account)
  const { warnings = [] } = await admin.importUsers(account)
  return [...seen, finishedAt, ...roles, missing.holder, ...warnings]
}

const ticketClient = createClient({ mode: 'ticket' })
const choose = async (addresses: string[]) => addresses[0] ?? ''
export const tickets: Promise<string | null>[] = [
  ticketClient.getTicket(),
  ticketClient.getTicket(wallet, choose),
  ticketClient.finishTicketHandoff(''),
]

export async function chooseAccounts(): Promise<string[] | undefined> {
  await client.signIn(wallet, choose)
  await client.approveHandoff('', wallet, () => '')
  await client.link(wallet, choose)
  return client.getState().error?.links?.map(({ label, url }) => `${label} ${url}`)
}

export function addButton(seen: (string | null)[]): WalletgateButtonElement {
  const button = document.createElement('walletgate-button')
  button.client = ticketClient
  button.labels = labels
  button.addEventListener('walletgate:sign-in', ({ detail }) => seen.push(detail.user.id, detail.session.id))
  button.addEventListener('walletgate:sign-out', ({ detail }) => seen.push(detail))
  document.addEventListener('walletgate:ticket', ({ detail }) => seen.push(detail.ticket))
  return button
}

const TicketButton = () => {
  const { getTicket } = useWalletgate()
  return <button type="button" onClick={() => getTicket()} />
}
export const WithTickets = () => (
  <WalletgateProvider mode="ticket">
    <TicketButton />
  </WalletgateProvider>
)

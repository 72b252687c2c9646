// Written against the last release, and only ever added to. It is compiled, not run.
import {
  type AccessRules,
  type Auth,
  AuthError,
  type AuthOptions,
  createAccessTokenVerifier,
  createAuth,
  type Identity,
  type Session,
  type User,
} from 'walletgate'
import { appKitSiweOptions, appKitSiwx } from 'walletgate/appkit'
import { type ClientState, createClient, type Wallet } from 'walletgate/client'
import { connectKitConfig } from 'walletgate/connectkit'
import { expressAuth, expressHandler, type Middleware, requireAccessToken } from 'walletgate/express'
import { createGraphqlHandler, createGraphqlSchema } from 'walletgate/graphql'
import { createNonce, formatMessage, type MessageFields, parseMessage } from 'walletgate/message'
import { defineAuth, readSession, routeHandlers } from 'walletgate/next'
import { nextAuthParts } from 'walletgate/next-auth'
import { postgresStore } from 'walletgate/postgres'
import { appKitPreset } from 'walletgate/presets'
import { rainbowKitAdapter } from 'walletgate/rainbowkit'
import { SignInButton, useSession, useWalletgate, WalletgateProvider } from 'walletgate/react'
import { SiweMessage, type SiweResponse, type VerifyOpts } from 'walletgate/siwe'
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

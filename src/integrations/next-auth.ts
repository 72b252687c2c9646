import { readInput } from '../engine/core/inputs.ts'
import { signIn } from '../engine/sign-in/sign-in.ts'
import { AuthError } from '../errors.ts'
import type { Auth } from '../http/auth.ts'
import { forwardedAddress } from '../http/client-address.ts'
import { httpContextOf } from '../http/create-auth.ts'
import { readCaller } from '../http/exchange.ts'
import type { Identity } from '../identity.ts'
import { checkOptions } from '../util/known-names.ts'
import { SiweMessage } from './siwe/siwe-message.ts'

interface Options {
  /** As for `routeHandlers`. */
  trustProxy?: number
  /** NextAuth tells the browser only `CredentialsSignin`. This hears the reason. */
  onRefused?(error: AuthError): void
}

/** What the `session` callback adds to NextAuth's session. */
export interface WalletSession {
  address?: string
  account?: string
  chainId?: number
  roles?: string[]
}

/** Parts for the configuration of NextAuth 4 or Auth.js 5. */
export interface NextAuthParts {
  provider: {
    id: string
    name: string
    type: 'credentials'
    credentials: Record<string, never>
    authorize(
      credentials: Record<string, unknown> | undefined,
      request: { headers?: object },
    ): Promise<{ id: string } | null>
  }
  callbacks: {
    jwt<Token extends object>(params: { token: Token; user?: object | undefined }): Promise<Token>
    session<Session extends object>(params: { session: Session; token: object }): Promise<Session & WalletSession>
  }
  events: { signOut(params: object): Promise<void> }
}

/** Our token rides inside NextAuth's, which is encrypted. */
interface Carrier {
  walletgateToken?: string
}

/**
 * @example
 * const { provider, callbacks, events } = nextAuthParts(auth)
 * export default NextAuth({ providers: [provider], callbacks, events })
 */
export function nextAuthParts(auth: Auth, options: Options = {}): NextAuthParts {
  checkOptions('nextAuthParts', options, ['trustProxy', 'onRefused'])
  // What `jwt` has just looked up, for `session`, which NextAuth calls next with the same object.
  const identities = new WeakMap<object, Identity>()

  return {
    provider: {
      id: 'credentials',
      name: 'Ethereum',
      type: 'credentials',
      // With no fields, it stays off the default sign-in page, which cannot reach a wallet.
      credentials: undefined as never,
      authorize: (credentials, request) =>
        authorize(auth, credentials ?? {}, new Headers(request.headers as HeadersInit), options).catch(
          (error: unknown) => {
            if (!(error instanceof AuthError) || error.status >= 500) throw error
            options.onRefused?.(error)
            return null
          },
        ),
    },

    callbacks: {
      async jwt({ token, user }) {
        const { walletgateToken } = (user ?? token) as Carrier
        if (!walletgateToken) return token
        const identity = await auth.getSession(walletgateToken)
        // Auth.js ends its session on `null`. NextAuth 4 ends it when `session` then throws.
        if (!identity) return null as never
        const next = { ...token, walletgateToken }
        identities.set(next, identity)
        return next
      },
      async session({ session, token }) {
        if (!token) throw new AuthError('SESSION_EXPIRED', 'The wallet session has ended.')
        const { walletgateToken } = token as Carrier
        if (!walletgateToken) return session
        const identity = identities.get(token) ?? (await auth.requireSession(walletgateToken))
        const { address, account, chainId, roles, userId } = identity.session
        // Tutorials read the address from `name`, so it is never the profile's, which a user can set to anything.
        return { ...session, address, account, chainId, roles, user: { id: userId, name: address } }
      },
    },

    events: {
      async signOut({ token }: { token?: Carrier | null }) {
        if (!token?.walletgateToken) return
        await auth.signOut(token.walletgateToken).catch((error: unknown) => {
          if (!(error instanceof AuthError) || error.status !== 401) throw error
        })
      },
    },
  }
}

async function authorize(
  auth: Auth,
  credentials: Record<string, unknown>,
  headers: Headers,
  { trustProxy = 1 }: Options,
): Promise<{ id: string; name: string } & Carrier> {
  const http = httpContextOf(auth)
  const { message, signature, secret } = readInput('verify', credentials)
  const clientAddress = forwardedAddress(headers.get('x-forwarded-for'), trustProxy)
  const caller = readCaller(http, { request: { headers, method: 'POST' }, clientAddress })
  const bound = secret
    ? ({ kind: 'bearer', bindings: [secret] } as const)
    : ({ kind: 'cookie', bindings: http.cookies.attempt.read(headers.get('cookie')) } as const)
  const { user, session, token } = await signIn(http.engine, caller, { message: toText(message), signature, ...bound })
  return { id: user.id, name: session.address, walletgateToken: token }
}

/** Tutorials send `JSON.stringify(new SiweMessage(…))`. */
function toText(message: string): string {
  if (!message.startsWith('{')) return message
  try {
    return new SiweMessage(JSON.parse(message)).toMessage()
  } catch (error) {
    throw error instanceof AuthError
      ? error
      : new AuthError('UNABLE_TO_PARSE', 'The message is neither text nor JSON fields.')
  }
}

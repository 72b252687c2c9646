import type { NextAuthOptions } from 'next-auth'
import { defineAuth } from 'walletgate/next'
import { nextAuthParts, type WalletSession } from 'walletgate/next-auth'
import { sqliteStore } from 'walletgate/sqlite'

declare module 'next-auth' {
  interface Session extends WalletSession {}
}

export const auth = defineAuth(() => ({
  store: sqliteStore(process.env.DATABASE_URL ?? 'data/auth.db'),
  secret: process.env.JWT_SECRET,
  origins: [process.env.ORIGIN ?? `http://localhost:${process.env.PORT ?? 3000}`],
  basePath: '/api/wallet',
  signupEnabled: true,
}))

const { provider, callbacks, events } = nextAuthParts(auth, { onRefused: (error) => console.warn(error.message) })

export const authOptions: NextAuthOptions = { providers: [provider], callbacks, events, pages: { signIn: '/sign-in' } }

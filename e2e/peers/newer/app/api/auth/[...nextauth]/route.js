import NextAuth from 'next-auth'
import { nextAuthParts } from 'walletgate/next-auth'
import { auth } from '../../../../auth.js'

const { provider, callbacks, events } = nextAuthParts(auth)

export const { GET, POST } = NextAuth({ providers: [provider], callbacks, events }).handlers

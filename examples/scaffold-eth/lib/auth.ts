import { defineAuth } from 'walletgate/next'
import { sqliteStore } from 'walletgate/sqlite'
import { CHAINS } from './chains'

export const auth = defineAuth(() => ({
  store: sqliteStore(process.env.DATABASE_URL ?? 'data/auth.db'),
  secret: process.env.JWT_SECRET,
  origins: [process.env.ORIGIN ?? `http://localhost:${process.env.PORT ?? 3000}`],
  signupEnabled: true,
  chains: CHAINS.map(({ id }) => id),
  // Smart accounts can sign in on each chain that has an endpoint.
  rpc: Object.fromEntries(CHAINS.map(({ id }) => [id, process.env[`RPC_URL_${id}`]])),
}))

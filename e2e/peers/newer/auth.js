import { defineAuth } from 'walletgate/next'
import { sqliteStore } from 'walletgate/sqlite'

export const auth = defineAuth(() => ({
  store: sqliteStore(process.env.DATABASE_URL),
  origins: [`http://localhost:${process.env.PORT}`],
  basePath: '/api/wallet',
}))

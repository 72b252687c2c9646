// Walletgate's engine inside Express, as its guide sets it up.
import express from 'express'
import { createAuth } from '../../dist/index.js'
import { expressAuth } from '../../dist/integrations/express.js'
import { sqliteStore } from '../../dist/store/sqlite/index.js'

const { PORT, DATABASE_URL, JWT_SECRET, RATE_LIMIT } = process.env
const options = { secret: JWT_SECRET, origins: ['http://localhost'], signupEnabled: true, rateLimit: RATE_LIMIT }
const { routes, requireSession } = expressAuth(createAuth({ store: sqliteStore(DATABASE_URL), ...options }))

express()
  .use(routes)
  .get('/me', requireSession(), (_, response) => response.json(response.locals.identity))
  .listen(PORT, '127.0.0.1')

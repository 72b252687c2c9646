import { mkdirSync } from 'node:fs'
import express from 'express'
import { GraphQLError } from 'graphql'
import { createHandler } from 'graphql-http/lib/use/express'
import { AuthError, createAuth } from 'walletgate'
import { sqliteStore } from 'walletgate/sqlite'
import { Members } from './members.ts'
import { type Context, createResolvers, schema } from './schema.ts'

const port = process.env.PORT ?? '3000'
const origin = process.env.ORIGIN ?? `http://localhost:${port}`
const database = process.env.DATABASE_URL ?? 'data/app.db'
mkdirSync('data', { recursive: true })

// The engine's own routes are not mounted, so the resolvers are the only way in.
const auth = createAuth({
  store: sqliteStore(database),
  secret: process.env.JWT_SECRET,
  origins: [origin],
  signupEnabled: true,
})

const graphql = createHandler<Context>({
  schema,
  rootValue: createResolvers(auth, new Members(database)),
  context: ({ raw }) => ({
    request: { method: raw.method, headers: new Headers(raw.headers as Record<string, string>) },
    clientAddress: raw.ip,
  }),
  formatError(error) {
    const cause = error instanceof GraphQLError && error.originalError
    return cause instanceof AuthError ? new GraphQLError(cause.message, { extensions: { code: cause.code } }) : error
  },
})

express()
  .post('/graphql', express.json(), graphql)
  .use(express.static('web/dist'))
  .listen(port, (error) => {
    if (error) throw error
    console.log(`Ready on ${origin}`)
  })

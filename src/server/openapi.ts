import * as z from 'zod'
import { inputs } from '../engine/core/inputs.ts'
import type { HttpContext } from '../http/context.ts'
import type { Session, User } from '../identity.ts'

interface Operation {
  summary: string
  body?: keyof typeof inputs
  query?: keyof typeof inputs
  reply: z.ZodType
  isPublic?: true
}

const text = z.string()
const time = z.iso.datetime()
const user = z.object({
  id: text,
  name: text.nullable(),
  email: text.nullable(),
  ensName: text.nullable(),
  accounts: z.array(z.object({ account: text, address: text })),
  createdAt: time,
}) satisfies z.ZodType<User>
const session = z.object({
  id: text,
  userId: text,
  address: text,
  account: text,
  chainId: z.int(),
  method: z.enum(['key', 'contract']),
  roles: z.array(text),
  name: text.nullable(),
  isUserCreated: z.boolean(),
  allowedOrigins: text.nullable(),
  createdAt: time,
  expiresAt: time.nullable(),
  revokedAt: time.nullable(),
}) satisfies z.ZodType<Session>
const nothing = z.object({})
const inBearerMode = text.optional().describe('In bearer mode only.')
const nonce = z.object({ nonce: text, expiresAt: time, secret: inBearerMode })
const challenge = nonce.extend({ message: text, hex: text })
const refusal = z.object({ error: z.object({ code: text, message: text }) })

const OPERATIONS: Record<string, Operation> = {
  'post /auth/nonce': {
    summary: 'Get a nonce for a message that you write',
    body: 'nonce',
    reply: nonce,
    isPublic: true,
  },
  'post /auth/challenge': { summary: 'Get a message to sign', body: 'challenge', reply: challenge, isPublic: true },
  'post /auth/verify': {
    summary: 'Sign in',
    body: 'verify',
    reply: z.object({ user, session, token: inBearerMode }),
    isPublic: true,
  },
  'get /auth/session': { summary: 'Who is signed in, or null', reply: z.object({ user, session }).nullable() },
  'delete /auth/session': { summary: 'Sign out', reply: nothing },
  'get /auth/sessions': {
    summary: 'List your sessions',
    query: 'page',
    reply: z.object({ sessions: z.array(session) }),
  },
  'post /auth/sessions': {
    summary: 'Create an API token',
    body: 'apiToken',
    reply: z.object({ token: text, session }),
  },
  'delete /auth/sessions': { summary: 'End every other sign-in', reply: nothing },
  'delete /auth/sessions/{id}': { summary: 'End one of your sessions', reply: nothing },
  'patch /auth/user': { summary: 'Change your profile', body: 'profile', reply: z.object({ user }) },
  'post /auth/accounts/challenge': {
    summary: 'Get a message that links a wallet',
    body: 'linkChallenge',
    reply: challenge.omit({ secret: true }),
  },
  'post /auth/accounts': { summary: 'Link a wallet', body: 'link', reply: z.object({ user }) },
  'delete /auth/accounts/{account}': { summary: 'Unlink a wallet', reply: z.object({ user }) },
  'get /auth/check': { summary: 'For proxies, by any method: who is signed in, in X-Auth-* headers', reply: nothing },
  'get /auth/check/{role}': { summary: 'The same, for those who have a role', reply: nothing },
  'post /auth/token': {
    summary: 'Get an access token for another service',
    body: 'accessToken',
    reply: z.object({ accessToken: text, expiresAt: time }),
  },
  'get /auth/jwks.json': {
    summary: 'The public keys of access tokens',
    reply: z.object({ keys: z.array(z.looseObject({})) }),
    isPublic: true,
  },
  'get /healthz': {
    summary: 'Whether the database answers',
    reply: z.object({ status: z.literal('healthy'), time, startupTime: time }),
    isPublic: true,
  },
}

export function describeApi({ engine, cookies }: HttpContext): unknown {
  const paths: Record<string, Record<string, unknown>> = {}
  for (const [name, operation] of Object.entries(OPERATIONS)) {
    const [method = '', path = ''] = name.split(' ')
    paths[path] = { ...paths[path], [method]: describeOperation(name, operation) }
  }
  return {
    openapi: '3.1.0',
    info: { title: 'Walletgate', version: '1', description: 'Wallet sign-in (ERC-4361).' },
    servers: [{ url: engine.config.apiOrigin }],
    paths,
    components: {
      securitySchemes: {
        bearer: { type: 'http', scheme: 'bearer' },
        cookie: { type: 'apiKey', in: 'cookie', name: cookies.session.name },
      },
    },
  }
}

function describeOperation(name: string, { summary, body, query, reply, isPublic }: Operation): unknown {
  const inPath = [...name.matchAll(/\{(\w+)\}/g)].map(([, name]) => ({
    name,
    in: 'path',
    required: true,
    schema: toSchema(text),
  }))
  const inQuery = Object.entries((query && toSchema(inputs[query]).properties) ?? {})
  return {
    operationId: name.replace('/auth', '').replace(/\W+(\w?)/g, (_, letter: string) => letter.toUpperCase()),
    summary,
    security: isPublic ? [] : [{ bearer: [] }, { cookie: [] }],
    parameters: [...inPath, ...inQuery.map(([name, schema]) => ({ name, in: 'query', schema }))],
    requestBody: body && { required: true, content: asJson(inputs[body]) },
    responses: {
      200: { description: 'Done.', content: asJson(reply) },
      default: { description: 'Refused. The code is stable.', content: asJson(refusal) },
    },
  }
}

function asJson(schema: z.ZodType): unknown {
  return { 'application/json': { schema: toSchema(schema) } }
}

function toSchema(schema: z.ZodType): z.core.JSONSchema.BaseSchema {
  const { $schema: _, ...rest } = z.toJSONSchema(schema, { io: 'input' })
  return rest
}

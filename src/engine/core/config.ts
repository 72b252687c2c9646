import * as z from 'zod'
import type { Rpc } from '../../chain/chains.ts'
import { AuthError, quote } from '../../errors.ts'
import { parseAccount } from '../../message/account.ts'
import { checkStatement } from '../../message/fields.ts'
import { createNonce } from '../../message/nonce.ts'
import { isLoopback, parseOrigin } from '../../message/origin.ts'
import { DAY_MS, parseDuration } from '../../util/duration.ts'
import type { AuthOptions, Authorize } from './options.ts'

const CENTURY_MS = 36_525 * DAY_MS

/** A schema from a function that returns the value to keep, or throws the rule that was broken. */
function reading<Value>(read: (input: unknown) => Value): z.ZodType<Value> {
  return z.unknown().transform((input, context) => {
    try {
      return read(input)
    } catch (error) {
      context.addIssue((error as Error).message)
      return z.NEVER
    }
  })
}

function refuse(expected: string, received: unknown): never {
  throw new Error(`must be ${expected}, not ${quote(String(received))}`)
}

const duration = (minMs: number, maxMs: number, range: string): z.ZodType<number> =>
  reading((input) => {
    const milliseconds = parseDuration(input)
    const isInRange = milliseconds >= minMs && milliseconds <= maxMs
    return isInRange ? milliseconds : refuse(`seconds or a duration such as 10m, ${range}`, input)
  })

const origin = reading((input) => parseOrigin(String(input)) ?? refuse('an origin such as https://app.example', input))

const account = reading((input) => {
  try {
    return parseAccount(String(input)).account
  } catch {
    return refuse('accounts such as 0x… (with a right checksum) or eip155:<chain>:0x…', input)
  }
})

const statement = reading((input) => {
  if (typeof input !== 'string' || input.length > 1000) return refuse('text of at most 1,000 characters', input)
  const flaw = checkStatement(input)
  if (flaw) throw new Error(`breaks ERC-4361 at character ${flaw[0] + 1}: ${flaw[1]}`)
  return input
})

const rateLimit = reading((input) => {
  if (String(input).toLowerCase() === 'off') return null
  const [, count, period] = /^([1-9]\d{0,14})\/(.+)$/.exec(String(input)) ?? []
  const periodMs = parseDuration(/^\d/.test(period ?? '') ? period : `1${period}`)
  return periodMs >= 1000 && periodMs <= DAY_MS
    ? { count: Number(count), periodMs }
    : refuse('like 120/1m, or off', input)
})

const flag = z.boolean('must be true or false')
const list = <Item>(item: z.ZodType<Item>): z.ZodArray<z.ZodType<Item>> => z.array(item, 'must be a list')
const callback = <Callback>(): z.ZodType<Callback> =>
  z.custom<Callback>((value) => typeof value === 'function', 'must be a function')

// Strict, so that a misspelt option is an error and not a silent default.
const schema = z.strictObject({
  store: z.unknown().optional(),
  origins: list(origin).min(1, 'must name at least one origin'),
  secret: z.string('must be text').min(32, 'must be at least 32 characters long').optional(),
  basePath: z
    .string('must be text')
    .regex(/^(?:\/[\w.~-]+)*\/?$/, 'must be a path such as /api/auth')
    .transform((path) => path.replace(/\/$/, ''))
    .default('/auth'),
  rpc: z.custom<Rpc>((value) => typeof value === 'object' && value, 'must map chain ids to endpoints').default({}),
  authorize: callback<Authorize>().optional(),
  signupEnabled: flag.optional(),
  clientMessagesEnabled: flag.default(true),
  signInStatement: statement.default('Sign in with your wallet. This is free and sends no transaction.'),
  jwtExpirationPeriod: duration(1000, CENTURY_MS, 'of a second or more').default(7 * DAY_MS),
  challengePeriod: duration(1000, DAY_MS, 'from 1s to 24h').default(600_000),
  recheckPeriod: duration(0, CENTURY_MS, 'of 0 or more').default(300_000),
  chains: list(
    reading((id) => (Number.isSafeInteger(id) && Number(id) > 0 ? Number(id) : refuse('chain ids above 0', id))),
  )
    .min(1, 'must name at least one chain')
    .optional(),
  accessRules: z.unknown().optional(),
  ensEnabled: flag.default(false),
  adminAccounts: list(account).default([]),
  tokenAudiences: list(z.string('must be text').min(1, 'must not be empty')).optional(),
  rateLimit: rateLimit.default({ count: 120, periodMs: 60_000 }),
  cookieDomain: z
    .string('must be text')
    .transform((domain) => domain.toLowerCase().replace(/^\./, ''))
    .optional(),
  onError: callback<(error: unknown) => void>().optional(),
  now: callback<() => number>().optional(),
})

/** The options, checked and filled in. Periods are in milliseconds. */
export interface Config extends z.output<typeof schema> {
  apiOrigin: string
  secret: string
  signupEnabled: boolean
  onError(error: unknown): void
  now(): number
}

export function readConfig(options: Omit<AuthOptions, 'store'>): Config {
  const result = schema.safeParse({ ...options, secret: options?.secret || undefined })
  if (!result.success) {
    const [issue] = result.error.issues as [z.core.$ZodIssue]
    if (issue.code === 'unrecognized_keys') throw misconfigured(String(issue.keys[0]), 'is not an option')
    throw misconfigured(String(issue.path[0]), issue.message)
  }
  const { data } = result
  const apiOrigin = data.origins[0] as string
  const { hostname } = new URL(apiOrigin)
  const isProduction = globalThis.process?.env?.NODE_ENV === 'production' || !isLoopback(hostname)
  if (isProduction && !data.secret) {
    throw misconfigured('secret', 'is required in production: 32 or more characters, as from `openssl rand -hex 32`')
  }
  if (data.cookieDomain !== undefined && !`.${hostname}`.endsWith(`.${data.cookieDomain}`)) {
    throw misconfigured('cookieDomain', `must be ${hostname} or a parent of it, or browsers will drop the cookie`)
  }
  if (data.ensEnabled && !data.rpc[1]) throw misconfigured('ensEnabled', 'needs an RPC endpoint for chain 1')
  return {
    ...data,
    apiOrigin,
    // Sessions are looked up by hash, so a secret that changes at each start signs nobody out.
    secret: data.secret ?? createNonce() + createNonce(),
    signupEnabled: data.signupEnabled ?? !isProduction,
    onError: data.onError ?? ((error) => console.error('walletgate:', error)),
    now: data.now ?? (() => Date.now()),
  }
}

export function misconfigured(field: string, rule: string): AuthError {
  return new AuthError('INVALID_CONFIGURATION', `${field} ${rule}.`, { field, rule })
}

import * as z from 'zod'
import type { Rpc } from '../../chain/chains.ts'
import { AuthError, quote } from '../../errors.ts'
import { checkStatement } from '../../message/fields.ts'
import { isLoopback, parseAppOrigin, parseOrigin } from '../../message/origin.ts'
import { DAY_MS, parseDuration } from '../../util/duration.ts'
import { randomSecret } from '../../util/random.ts'
import { isEnsName, parseAccount } from '../../verify/families.ts'
import type { Family } from '../../verify/family.ts'
import type { Authorize, EngineOptions } from './options.ts'
import { AUDIT_EVENTS } from './store/audit.ts'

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

const origin = reading(
  (input) =>
    parseOrigin(String(input)) ??
    parseAppOrigin(String(input)) ??
    refuse('an origin such as https://app.example or capacitor://localhost', input),
)

const gateway = reading((input) => {
  const parsed = parseOrigin(String(input))
  return parsed?.startsWith('https:') ? parsed : refuse('https origins such as https://gateway.example', input)
})

const path = (example: string): z.ZodType<string, string> =>
  z
    .string('must be text')
    .regex(/^(?:\/(?!\.\.?(?:\/|$))[\w.~-]+)*\/?$/, `must be a path such as ${example}`)
    .transform((text) => text.replace(/\/$/, ''))

const account = reading((input) => {
  if (isEnsName(String(input))) throw new Error(`has the ENS name ${quote(String(input))}: give its address`)
  try {
    return parseAccount(String(input)).account
  } catch {
    return refuse('accounts such as 0x… (with a right checksum), eip155:<chain>:0x… or a Solana address', input)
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
    : refuse('like 600/1m, or off', input)
})

export function isWebhookUrl(text: unknown): boolean {
  return typeof text === 'string' && /^https?:\/\/[^\s/]+(?:[/?]\S*)?$/i.test(text) && URL.canParse(text)
}

function isWebhookSecret(text: unknown): boolean {
  return typeof text === 'string' && /^whsec_(?:[\dA-Za-z+/]{4}){8,}(?:[\dA-Za-z+/]{2}==|[\dA-Za-z+/]{3}=)?$/.test(text)
}

const flag = z.boolean('must be true or false')
const list = <Item>(item: z.ZodType<Item>): z.ZodArray<z.ZodType<Item>> => z.array(item, 'must be a list')
const callback = <Callback>(): z.ZodType<Callback> =>
  z.custom<Callback>((value) => typeof value === 'function', 'must be a function')

// Strict, so that a misspelt option is an error and not a silent default.
const schema = z.strictObject({
  store: z.unknown().optional(),
  origins: list(origin)
    .min(1, 'must name at least one origin')
    .refine(([first]) => !first || parseOrigin(first), 'must start with an http(s) origin'),
  secret: z.string('must be text').min(32, 'must be at least 32 characters long').optional(),
  pathPrefix: path('/members').default(''),
  basePath: path('/api/auth').default('/auth'),
  rpc: z.custom<Rpc>((value) => typeof value === 'object' && value, 'must map chain ids to endpoints').default({}),
  authorize: callback<Authorize>().optional(),
  signupEnabled: flag.optional(),
  clientMessagesEnabled: flag.default(true),
  handoffEnabled: flag.default(true),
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
  ensGateways: list(gateway).default([]),
  solanaEnabled: flag.default(false),
  adminAccounts: list(account).default([]),
  userDeletionEnabled: flag.default(false),
  // These two are secrets, so no error repeats them.
  webhookUrl: z.custom<string>(isWebhookUrl, 'must be an http(s) URL').optional(),
  webhookSecret: z
    .custom<string>(
      isWebhookSecret,
      'must be whsec_ and then 24 or more bytes in base64, as from `openssl rand -base64 32`',
    )
    .optional(),
  webhookEvents: list(z.enum(AUDIT_EVENTS, `must be among ${AUDIT_EVENTS.join(', ')}`))
    .min(1, 'must name at least one event')
    .default([...AUDIT_EVENTS]),
  auditRetention: duration(1000, CENTURY_MS, 'of a second or more').optional(),
  tokenAudiences: list(z.string('must be text').min(1, 'must not be empty')).optional(),
  tokenRole: z
    .string('must be text')
    .regex(/^\w[\w.:-]{0,62}$/, 'must be one word, such as authenticated')
    .optional(),
  rateLimit: rateLimit.default({ count: 600, periodMs: 60_000 }),
  cookieDomain: z
    .string('must be text')
    .transform((domain) => domain.toLowerCase().replace(/^\./, ''))
    .optional(),
  onError: callback<(error: unknown) => void>().optional(),
  waitUntil: callback<(work: Promise<unknown>) => void>().optional(),
  now: callback<() => number>().optional(),
})

/** The options, checked and filled in. Periods are in milliseconds. */
export interface Config extends z.output<typeof schema> {
  apiOrigin: string
  /** `apiOrigin` with the path prefix. */
  baseUrl: string
  /** Web pages' origins alone. */
  origins: string[]
  /** Origins such as `capacitor://localhost`, which every app of that kind shares, so they get no cookies. */
  appOrigins: string[]
  /** With the path prefix. */
  basePath: string
  secret: string
  signupEnabled: boolean
  /** Those whose wallets may sign in. */
  families: Family['name'][]
  onError(error: unknown): void
  now(): number
}

export function readConfig(options: Omit<EngineOptions, 'store'>): Config {
  const { data, faults } = parseOptions(options)
  if (!data || faults.length > 0) throw faults[0]
  const apiOrigin = data.origins[0] as string
  return {
    ...data,
    apiOrigin,
    baseUrl: apiOrigin + data.pathPrefix,
    basePath: data.pathPrefix + data.basePath,
    origins: data.origins.filter(parseOrigin),
    appOrigins: data.origins.filter(parseAppOrigin),
    // Sessions are looked up by hash, so a secret that changes at each start signs nobody out.
    secret: data.secret ?? randomSecret(),
    signupEnabled: data.signupEnabled ?? !isProduction(apiOrigin),
    families: data.solanaEnabled ? ['ethereum', 'solana'] : ['ethereum'],
    rpc: { ...data.rpc, solana: data.solanaEnabled ? data.rpc.solana : undefined },
    onError: data.onError ?? ((error) => console.error('walletgate:', error)),
    now: data.now ?? (() => Date.now()),
  }
}

export function findOptionFaults(options: Omit<EngineOptions, 'store'>): AuthError[] {
  return parseOptions(options).faults
}

function parseOptions(options: Omit<EngineOptions, 'store'>): { data?: z.output<typeof schema>; faults: AuthError[] } {
  const { data, error } = schema.safeParse({ ...options, secret: options?.secret || undefined })
  if (!error) return { data, faults: [...findConflicts(data)] }
  const toFault = (issue: z.core.$ZodIssue): AuthError =>
    issue.code === 'unrecognized_keys'
      ? misconfigured(String(issue.keys[0]), 'is not an option')
      : misconfigured(String(issue.path[0]), issue.message)
  return { faults: error.issues.map(toFault) }
}

function* findConflicts({
  origins,
  secret,
  cookieDomain,
  ensEnabled,
  rpc,
  webhookUrl,
  webhookSecret,
}: z.output<typeof schema>): Iterable<AuthError> {
  const apiOrigin = origins[0] as string
  const { hostname } = new URL(apiOrigin)
  if (isProduction(apiOrigin) && !secret) {
    yield misconfigured('secret', 'is required in production: 32 or more characters, as from `openssl rand -hex 32`')
  }
  if (cookieDomain !== undefined && !`.${hostname}`.endsWith(`.${cookieDomain}`)) {
    yield misconfigured('cookieDomain', `must be ${hostname} or a parent of it, or browsers will drop the cookie`)
  } else if (cookieDomain !== undefined && !/\.\d*[a-z][\w-]*$/.test(cookieDomain)) {
    yield misconfigured(
      'cookieDomain',
      'must be a domain such as app.example. Leave it out for a bare name or an address',
    )
  }
  if (webhookUrl && !webhookSecret) yield misconfigured('webhookSecret', 'is required with a webhook URL')
  if (ensEnabled && !rpc[1]) yield misconfigured('ensEnabled', 'needs an RPC endpoint for chain 1')
}

function isProduction(apiOrigin: string): boolean {
  return globalThis.process?.env?.NODE_ENV === 'production' || !isLoopback(new URL(apiOrigin).hostname)
}

export function misconfigured(field: string, rule: string): AuthError {
  return new AuthError('INVALID_CONFIGURATION', `${field} ${rule}.`, { field, rule })
}

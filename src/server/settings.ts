// From variables to options. The engine checks its own options; this turns text into values, and names into variables.

import { fileURLToPath } from 'node:url'
import { isRpcUrl, type Rpc } from '../chain/chains.ts'
import { misconfigured, readConfig } from '../engine/core/config.ts'
import type { AuthOptions } from '../engine/core/options.ts'
import { AuthError, quote } from '../errors.ts'
import { PRESET_ROUTES, type PresetName } from '../integrations/presets/routes.ts'
import { createNonce } from '../message/nonce.ts'
import { isLoopback, parseOrigin } from '../message/origin.ts'
import type { Env } from './env.ts'
import { readRulesFile } from './rules-file.ts'

export type DatabaseLocation = { sqlitePath: string } | { postgresUrl: string }

export interface Settings {
  port: number
  /** `undefined` is every interface. */
  host: string | undefined
  isProduction: boolean
  isDebug: boolean
  database: DatabaseLocation
  secret: string | undefined
  presets: PresetName[]
  trustProxy: number
  redisUrl: string | undefined
  metricsPort: number | undefined
  /** The default origins depend on the port, which with `PORT=0` is known only once listening. */
  options(port: number): Omit<AuthOptions, 'store' | 'secret'>
}

const VARIABLE_BY_OPTION: Record<string, string> = {
  origins: 'ALLOWED_ORIGINS',
  secret: 'JWT_SECRET',
  signupEnabled: 'AUTH_SIGNUP_ENABLED',
  clientMessagesEnabled: 'AUTH_CLIENT_MESSAGES_ENABLED',
}

export function readSettings(env: Env): Settings {
  const apiOrigin = env.API_ORIGIN && parseOrigin(env.API_ORIGIN)
  if (env.API_ORIGIN && !apiOrigin)
    throw wrong('API_ORIGIN', 'an origin such as https://auth.app.example', env.API_ORIGIN)
  const isProduction =
    env.NODE_ENV === 'production' || (apiOrigin !== undefined && !isLoopback(new URL(apiOrigin).host))
  const rpc = readRpc(env)
  const shared = {
    signupEnabled: readFlag(env, 'AUTH_SIGNUP_ENABLED') ?? !isProduction,
    clientMessagesEnabled: readFlag(env, 'AUTH_CLIENT_MESSAGES_ENABLED'),
    signInStatement: env.SIGN_IN_STATEMENT,
    jwtExpirationPeriod: env.JWT_EXPIRATION_PERIOD,
    challengePeriod: env.CHALLENGE_PERIOD,
    recheckPeriod: env.RECHECK_PERIOD,
    chains: readList(env.CHAINS)?.map((id) => readWhole('CHAINS', id, 1, Number.MAX_SAFE_INTEGER)),
    rpc,
    accessRules: env.ACCESS_RULES ? readRulesFile(env.ACCESS_RULES, rpc) : undefined,
    ensEnabled: readFlag(env, 'ENS_ENABLED'),
    adminAccounts: readList(env.ADMIN_ACCOUNTS),
    tokenAudiences: readList(env.TOKEN_AUDIENCES),
    rateLimit: env.RATE_LIMIT,
    cookieDomain: env.COOKIE_DOMAIN,
  }
  const settings: Settings = {
    port: readWhole('PORT', env.PORT ?? '3000', 0, 65_535),
    host: env.HOST ?? (isProduction ? undefined : apiOrigin?.includes('[::1]') ? '::1' : '127.0.0.1'),
    isProduction,
    // Other tools put patterns in DEBUG, so anything but a plain no is yes.
    isDebug: !/^(?:false|0)$/i.test(env.DEBUG ?? '0'),
    database: readDatabase(env.DATABASE_URL, isProduction),
    secret: env.JWT_SECRET,
    trustProxy: readWhole('TRUST_PROXY', env.TRUST_PROXY ?? '0', 0, 10),
    redisUrl: readRedisUrl(env.REDIS_URL),
    metricsPort: env.METRICS_PORT ? readWhole('METRICS_PORT', env.METRICS_PORT, 1, 65_535) : undefined,
    presets: (readList(env.PRESETS) ?? []).map(readPreset),
    options(port) {
      const own = apiOrigin ? [apiOrigin] : [`http://localhost:${port}`, `http://127.0.0.1:${port}`]
      return { ...shared, origins: [...own, ...(readList(env.ALLOWED_ORIGINS) ?? [])] }
    },
  }
  checkOptions({ ...settings.options(settings.port), secret: settings.secret ?? createNonce() })
  return settings
}

export function readRpc(env: Env): Rpc {
  const rpc: Rpc = {}
  for (const [name, value] of Object.entries(env)) {
    // Deployment scripts keep RPC_URL_MAINNET and the like in the same file.
    const chainId = /^RPC_URL_(\d+)$/.exec(name)?.[1]
    if (chainId === undefined) continue
    if (!/^[1-9]\d{0,14}$/.test(chainId)) throw misconfigured(name, 'must end in a chain id above 0')
    const urls = readList(value) ?? []
    // The value is a secret, so it is not repeated.
    if (!urls.every(isRpcUrl)) throw misconfigured(name, 'must be http(s) URLs, separated by commas')
    rpc[chainId] = urls
  }
  return rpc
}

function checkOptions(options: Omit<AuthOptions, 'store'>): void {
  try {
    readConfig(options)
  } catch (error) {
    if (!(error instanceof AuthError) || !error.field || !error.rule) throw error
    throw misconfigured(
      VARIABLE_BY_OPTION[error.field] ?? error.field.replace(/[A-Z]/g, '_$&').toUpperCase(),
      error.rule,
    )
  }
}

function readDatabase(url: string | undefined, isProduction: boolean): DatabaseLocation {
  const forms = 'a path, a file: URL or a postgres:// URL'
  if (url === undefined) {
    if (isProduction) throw misconfigured('DATABASE_URL', `is required in production: ${forms}`)
    return { sqlitePath: './data/walletgate.db' }
  }
  if (/^postgres(?:ql)?:\/\//i.test(url)) return { postgresUrl: url }
  if (url.startsWith('file:///')) return { sqlitePath: fileURLToPath(url) }
  const sqlitePath = url.replace(/^file:(?:\/\/)?/, '')
  if (!sqlitePath || /^(?:[a-z][a-z\d+]+)?:/i.test(sqlitePath)) throw misconfigured('DATABASE_URL', `must be ${forms}`)
  return { sqlitePath }
}

function readRedisUrl(url: string | undefined): string | undefined {
  if (url === undefined || (/^rediss?:\/\//.test(url) && URL.canParse(url))) return url
  throw misconfigured('REDIS_URL', 'must be a redis:// or rediss:// URL')
}

function readPreset(name: string): PresetName {
  if (Object.hasOwn(PRESET_ROUTES, name)) return name as PresetName
  throw wrong('PRESETS', Object.keys(PRESET_ROUTES).join(' or '), name)
}

function readFlag(env: Env, name: string): boolean | undefined {
  const value = env[name]
  if (value === undefined) return undefined
  if (!/^(?:true|false|1|0)$/i.test(value)) throw wrong(name, 'true, false, 1 or 0', value)
  return /^(?:true|1)$/i.test(value)
}

function readWhole(name: string, value: string, min: number, max: number): number {
  if (/^\d+$/.test(value) && Number(value) >= min && Number(value) <= max) return Number(value)
  throw wrong(name, `a whole number from ${min} to ${max}`, value)
}

function readList(value: string | undefined): string[] | undefined {
  return value
    ?.split(',')
    .map((item) => item.trim())
    .filter(Boolean)
}

function wrong(name: string, expected: string, received: string): AuthError {
  return misconfigured(name, `must be ${expected}, not ${quote(received)}`)
}

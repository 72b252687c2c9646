// From variables to options. The engine checks its own options; this turns text into values, and names into variables.
import type { DiscordSettings } from '../../discord/api.ts'
import { findOptionFaults, misconfigured } from '../../engine/core/config.ts'
import type { EngineOptions } from '../../engine/core/options.ts'
import type { AuditEvent } from '../../engine/core/store/audit.ts'
import { PRESET_ROUTES, type PresetName } from '../../integrations/presets/routes.ts'
import { isLoopback, parseOrigin } from '../../message/origin.ts'
import { HOUR_MS, parseDuration } from '../../util/duration.ts'
import { randomHex } from '../../util/random.ts'
import { type Brand, toColor, toLink, toLogo, toName } from './brand.ts'
import { DATABASE_FORMS, type DatabaseLocation, readRpc, toDatabase, toRedisUrl } from './connections.ts'
import { readDiscord } from './discord.ts'
import { loadEnv } from './env.ts'
import { Findings } from './findings.ts'
import { type PageScript, toPageScript, toReachableOrigin } from './page-script.ts'
import { readRulesFile } from './rules-file.ts'
import { toFlag, toList, toListOf, toWhole, wrong } from './values.ts'
import { type Env, type Variable, variableOf } from './variables.ts'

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
  brand: Brand
  pageScript: PageScript | undefined
  pageScriptOrigins: string[]
  oidcEmailDomain: string
  discord: DiscordSettings | undefined
  rulesFile: string | undefined
  /** In milliseconds. `undefined` is off. */
  roleSyncPeriod: number | undefined
  warnings: string[]
  /** The default origins depend on the port, which with `PORT=0` is known only once listening. */
  options(port: number): Omit<EngineOptions, 'store' | 'secret'>
}

/** Commands work on the database alone, so only a server needs an origin and a secret. */
type Purpose = 'server' | 'command'

/** Throws an `AggregateError` with every fault. */
export async function loadSettings(purpose: Purpose): Promise<Settings> {
  const findings = new Findings()
  const settings = await readSettings(await loadEnv(findings), purpose, findings)
  findings.throwFaults()
  return settings
}

/** A variable at fault is added to `findings`, and counts as unset. */
export async function readSettings(env: Env, purpose: Purpose, findings: Findings): Promise<Settings> {
  function read<Value>(name: Variable, convert: (text: string, name: string) => Value): Value | undefined {
    const text = env[name]
    return text === undefined || findings.has(name) ? undefined : findings.check(() => convert(text, name))
  }

  const apiOrigin = read('API_ORIGIN', toApiOrigin)
  const isProduction =
    env.NODE_ENV === 'production' || (apiOrigin !== undefined && !isLoopback(new URL(apiOrigin).host))
  const rpc = readRpc(env, findings)
  const shared = {
    signupEnabled: read('AUTH_SIGNUP_ENABLED', toFlag) ?? !isProduction,
    clientMessagesEnabled: read('AUTH_CLIENT_MESSAGES_ENABLED', toFlag),
    handoffEnabled: read('AUTH_HANDOFF_ENABLED', toFlag),
    pathPrefix: env.AUTH_PATH_PREFIX,
    signInStatement: env.SIGN_IN_STATEMENT,
    jwtExpirationPeriod: env.JWT_EXPIRATION_PERIOD,
    challengePeriod: env.CHALLENGE_PERIOD,
    recheckPeriod: env.RECHECK_PERIOD,
    chains: read('CHAINS', toListOf(toWhole(1, Number.MAX_SAFE_INTEGER))),
    rpc,
    accessRules: read('ACCESS_RULES', (path) => readRulesFile(path, rpc)),
    ensEnabled: read('ENS_ENABLED', toFlag),
    ensGateways: read('ENS_GATEWAYS', toList),
    solanaEnabled: read('AUTH_SOLANA_ENABLED', toFlag),
    adminAccounts: read('ADMIN_ACCOUNTS', toList),
    userDeletionEnabled: read('AUTH_USER_DELETION_ENABLED', toFlag),
    webhookUrl: env.AUTH_WEBHOOK_URL,
    webhookSecret: env.AUTH_WEBHOOK_SECRET,
    webhookEvents: read('AUTH_WEBHOOK_EVENTS', toList) as AuditEvent[] | undefined,
    auditRetention: env.AUDIT_RETENTION,
    tokenAudiences: read('TOKEN_AUDIENCES', toList),
    tokenRole: env.TOKEN_ROLE,
    rateLimit: env.RATE_LIMIT,
    cookieDomain: env.COOKIE_DOMAIN,
  }
  const settings: Settings = {
    port: read('PORT', toWhole(0, 65_535)) ?? 3000,
    host: env.HOST ?? (isProduction ? undefined : apiOrigin?.includes('[::1]') ? '::1' : '127.0.0.1'),
    isProduction,
    // Other tools put patterns in DEBUG, so anything but a plain no is yes.
    isDebug: !/^(?:false|0)$/i.test(env.DEBUG ?? '0'),
    database: read('DATABASE_URL', (text, name) => toDatabase(text, name, findings)) ?? {
      sqlitePath: './data/walletgate.db',
    },
    secret: env.JWT_SECRET,
    trustProxy: read('TRUST_PROXY', toWhole(0, 10)) ?? 0,
    redisUrl: read('REDIS_URL', toRedisUrl),
    metricsPort: read('METRICS_PORT', toWhole(1, 65_535)),
    presets: read('PRESETS', toListOf(toPreset)) ?? [],
    brand: {
      name: read('PAGE_NAME', toName),
      logo: read('PAGE_LOGO', toLogo),
      color: read('PAGE_COLOR', toColor),
      termsUrl: read('PAGE_TERMS_URL', toLink),
      privacyUrl: read('PAGE_PRIVACY_URL', toLink),
    },
    pageScript: read('PAGE_SCRIPT', toPageScript),
    pageScriptOrigins: read('PAGE_SCRIPT_ORIGINS', toListOf(toReachableOrigin)) ?? [],
    oidcEmailDomain: read('OIDC_EMAIL_DOMAIN', toDomain) ?? 'wallet.invalid',
    discord: readDiscord(env, findings),
    rulesFile: env.ACCESS_RULES,
    roleSyncPeriod: /^off$/i.test(env.ROLE_SYNC_PERIOD ?? '')
      ? undefined
      : (read('ROLE_SYNC_PERIOD', toPeriod) ?? HOUR_MS),
    warnings: findings.warnings,
    options(port) {
      const own = apiOrigin ? [apiOrigin] : [`http://localhost:${port}`, `http://127.0.0.1:${port}`]
      return { ...shared, origins: [...own, ...toList(env.ALLOWED_ORIGINS ?? '')] }
    },
  }

  findMissing(env, settings, purpose, findings)
  if (env.COOKIE_DOMAIN) await checkCookieDomain(env.COOKIE_DOMAIN, findings)
  const options = { ...settings.options(settings.port), secret: settings.secret ?? randomHex() }
  for (const { field = '', rule = '' } of findOptionFaults(options))
    findings.add(misconfigured(variableOf(field), rule))
  return settings
}

/** Only in development on SQLite can a secret be made and kept beside the database. */
export function refuseWithoutSecret({ isProduction, database }: Settings): void {
  if (!isProduction && 'sqlitePath' in database) return
  const when = isProduction ? 'in production' : 'with PostgreSQL'
  throw misconfigured('JWT_SECRET', `is required ${when}: 32 or more characters, as from \`openssl rand -hex 32\``)
}

function findMissing(env: Env, settings: Settings, purpose: Purpose, findings: Findings): void {
  const isUnset = (name: Variable): boolean => !env[name] && !env[`${name}_FILE`]
  const requireInProduction = (name: Variable, what: string): void => {
    if (settings.isProduction && isUnset(name)) findings.add(misconfigured(name, `is required in production: ${what}`))
  }
  requireInProduction('DATABASE_URL', DATABASE_FORMS)
  if (env.PAGE_SCRIPT_ORIGINS && !env.PAGE_SCRIPT)
    findings.add(misconfigured('PAGE_SCRIPT_ORIGINS', 'needs PAGE_SCRIPT'))
  if (purpose === 'command') return
  requireInProduction('API_ORIGIN', "the server's public origin, such as https://auth.app.example")
  if (isUnset('JWT_SECRET')) findings.check(() => refuseWithoutSecret(settings))
}

function toApiOrigin(text: string, name: string): string {
  const origin = parseOrigin(text)
  if (origin) return origin
  const hint = /^https?:\/\/[^/]+\/./.test(text) ? ' (a path goes in AUTH_PATH_PREFIX)' : ''
  throw wrong(name, `an origin such as https://auth.app.example${hint}`, text)
}

function toPeriod(text: string, name: string): number {
  const milliseconds = parseDuration(text)
  if (milliseconds >= 1000) return milliseconds
  throw wrong(name, 'off, or a duration such as 1h, of a second or more', text)
}

function toDomain(text: string, name: string): string {
  if (/^(?:[\da-z][\da-z-]{0,62}\.)+[a-z][\da-z-]{1,62}$/i.test(text)) return text.toLowerCase()
  throw wrong(name, 'a domain such as users.app.example', text)
}

function toPreset(text: string, name: string): PresetName {
  if (Object.hasOwn(PRESET_ROUTES, text)) return text as PresetName
  throw wrong(name, Object.keys(PRESET_ROUTES).join(' or '), text)
}

async function checkCookieDomain(text: string, findings: Findings): Promise<void> {
  const { getPublicSuffix } = await import('tldts')
  const domain = text.toLowerCase().replace(/^\./, '')
  if (getPublicSuffix(domain, { allowPrivateDomains: true }) !== domain) return
  const expected = 'a domain of your own, since browsers drop a cookie for a public suffix or a bare name'
  findings.add(wrong('COOKIE_DOMAIN', expected, text))
}

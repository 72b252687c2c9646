/** Every variable that is read, but for `RPC_URL_<chainId>` and the `_FILE` forms. */
export const VARIABLES = [
  'ACCESS_RULES',
  'ADMIN_ACCOUNTS',
  'ALLOWED_ORIGINS',
  'API_ORIGIN',
  'AUDIT_RETENTION',
  'AUTH_CLIENT_MESSAGES_ENABLED',
  'AUTH_HANDOFF_ENABLED',
  'AUTH_PATH_PREFIX',
  'AUTH_SIGNUP_ENABLED',
  'AUTH_SOLANA_ENABLED',
  'AUTH_USER_DELETION_ENABLED',
  'AUTH_WEBHOOK_EVENTS',
  'AUTH_WEBHOOK_SECRET',
  'AUTH_WEBHOOK_URL',
  'CHAINS',
  'CHALLENGE_PERIOD',
  'COOKIE_DOMAIN',
  'DATABASE_URL',
  'DEBUG',
  'DISCORD_API_URL',
  'DISCORD_BOT_TOKEN',
  'DISCORD_CLIENT_ID',
  'DISCORD_CLIENT_SECRET',
  'DISCORD_GUILD_ID',
  'ENS_ENABLED',
  'ENS_GATEWAYS',
  'HOST',
  'JWT_EXPIRATION_PERIOD',
  'JWT_SECRET',
  'METRICS_PORT',
  'NODE_ENV',
  'OIDC_EMAIL_DOMAIN',
  'PAGE_COLOR',
  'PAGE_LOGO',
  'PAGE_NAME',
  'PAGE_PRIVACY_URL',
  'PAGE_SCRIPT',
  'PAGE_SCRIPT_ORIGINS',
  'PAGE_TERMS_URL',
  'PORT',
  'PRESETS',
  'RATE_LIMIT',
  'RECHECK_PERIOD',
  'REDIS_URL',
  'ROLE_SYNC_PERIOD',
  'RPC_URL_SOLANA',
  'SIGN_IN_STATEMENT',
  'TOKEN_AUDIENCES',
  'TOKEN_ROLE',
  'TRUST_PROXY',
] as const

export type Variable = (typeof VARIABLES)[number]
export type Env = Record<string, string | undefined>

// Deployment scripts keep RPC_URL_MAINNET and the like in the same file, and those are not ours.
const SECRET =
  /^(?:JWT_SECRET|DATABASE_URL|REDIS_URL|AUTH_WEBHOOK_SECRET|DISCORD_(?:BOT_TOKEN|CLIENT_SECRET)|RPC_URL_(?:\d+|SOLANA))$/

/** The secret whose value is in the file that `name` points to, if `name` is such a variable. */
export function secretInFile(name: string): string | undefined {
  const secret = name.slice(0, -'_FILE'.length)
  return name.endsWith('_FILE') && SECRET.test(secret) ? secret : undefined
}

export function isOurs(name: string): boolean {
  return VARIABLES.includes(name as Variable) || SECRET.test(secretInFile(name) ?? name)
}

/** The variable behind an option of the engine. */
export function variableOf(option: string): string {
  const name = option.replace(/[A-Z]/g, '_$&').toUpperCase()
  const renamed = { ORIGINS: 'ALLOWED_ORIGINS', SECRET: 'JWT_SECRET' }[name]
  return renamed ?? (isOurs(`AUTH_${name}`) ? `AUTH_${name}` : name)
}

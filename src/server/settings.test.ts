import { expect, it } from 'vitest'
import { parseEnvFile } from './env.ts'
import { readSettings } from './settings.ts'

it('stays on loopback with no settings', () => {
  const settings = readSettings({})
  expect(settings).toMatchObject({ port: 3000, host: '127.0.0.1', database: { sqlitePath: './data/walletgate.db' } })
  expect(settings.options(3000)).toMatchObject({
    origins: ['http://localhost:3000', 'http://127.0.0.1:3000'],
    signupEnabled: true,
  })
})

it('listens on the loopback address that its origin names', () => {
  expect(readSettings({ API_ORIGIN: 'http://[::1]:4000' })).toMatchObject({ host: '::1', isProduction: false })
})

it('takes a public origin for production', () => {
  const settings = readSettings({ API_ORIGIN: 'https://auth.example/', DATABASE_URL: 'file:///srv/a%20b.db' })
  expect(settings).toMatchObject({ isProduction: true, host: undefined, database: { sqlitePath: '/srv/a b.db' } })
  expect(settings.options(80)).toMatchObject({ origins: ['https://auth.example'], signupEnabled: false })
})

it.each([
  ['PORT', '80a'],
  ['API_ORIGIN', 'auth.example'],
  ['ALLOWED_ORIGINS', 'https://a.example, *'],
  ['DATABASE_URL', 'mysql://root:hunter2@db/app'],
  ['JWT_SECRET', 'hunter2'],
  ['JWT_EXPIRATION_PERIOD', '0'],
  ['AUTH_SIGNUP_ENABLED', 'no'],
  ['AUTH_CLIENT_MESSAGES_ENABLED', 'off'],
  ['SIGN_IN_STATEMENT', 'Save 10% "now"'],
  ['CHALLENGE_PERIOD', '2d'],
  ['RECHECK_PERIOD', '-1'],
  ['CHAINS', '1,base'],
  ['CHAINS', ','],
  ['RPC_URL_1', 'rpc.example/hunter2'],
  ['RPC_URL_0', 'https://rpc.example/hunter2'],
  ['ADMIN_ACCOUNTS', '0x123'],
  ['PRESETS', 'appkit,rainbowkit'],
  ['TRUST_PROXY', 'true'],
  ['REDIS_URL', 'http://:hunter2@cache'],
  ['METRICS_PORT', '70000'],
  ['ACCESS_RULES', 'nowhere.json'],
  ['ENS_ENABLED', 'true'],
  ['RATE_LIMIT', '120'],
  ['COOKIE_DOMAIN', 'other.example'],
])('names %s when it is %s, and repeats no secret', (name, value) => {
  expect(() => readSettings({ [name]: value })).toThrow(new RegExp(`^${name} (must|breaks|needs)(?!.*hunter2)`))
})

it.each(['AUTH_SIGNUP_ENABLED false', 'set AUTH_SIGNUP_ENABLED=false', 'JWT_SECRET="abc', 'JWT_SECRET=“abc”'])(
  'does not pass over the line %s',
  (line) => {
    expect(() => parseEnvFile(`PORT=1\r\n${line}\r\n`)).toThrow(/on line 2 of \.env/)
  },
)

import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, it } from 'vitest'
import { tempFolder } from '../../../e2e/support/needs.ts'
import { readEnv } from './env.ts'
import { Findings } from './findings.ts'
import { readSettings } from './settings.ts'
import { VARIABLES } from './variables.ts'

async function settingsOf(real, file = '') {
  const findings = new Findings()
  const settings = await readSettings(readEnv(file, real, findings), 'command', findings)
  findings.throwFaults()
  return settings
}

it('stays on loopback with no settings', async () => {
  const settings = await settingsOf({})
  expect(settings).toMatchObject({ port: 3000, host: '127.0.0.1', database: { sqlitePath: './data/walletgate.db' } })
  expect(settings.options(3000)).toMatchObject({
    origins: ['http://localhost:3000', 'http://127.0.0.1:3000'],
    signupEnabled: true,
  })
})

it('listens on the loopback address that its origin names', async () => {
  expect(await settingsOf({ API_ORIGIN: 'http://[::1]:4000' })).toMatchObject({ host: '::1', isProduction: false })
})

it('takes a public origin for production', async () => {
  const settings = await settingsOf({ API_ORIGIN: 'https://auth.example/', DATABASE_URL: 'file:///srv/a%20b.db' })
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
  ['PAGE_SCRIPT', 'nowhere.js'],
  ['PAGE_SCRIPT', 'package.json'],
  ['PAGE_SCRIPT', 'https://cdn.example/sdk.js'],
  ['PAGE_SCRIPT_ORIGINS', 'https://rpc.example'],
  ['ENS_ENABLED', 'true'],
  ['RATE_LIMIT', '120'],
  ['COOKIE_DOMAIN', 'other.example'],
  ['AUTH_PATH_PREFIX', 'members'],
  ['AUTH_PATH_PREFIX', '/a/../b'],
  ['ALLOWED_ORIGINS', 'htps://app.example'],
  ['JWT_SECRET', `"${'hunter2'.repeat(6)}"`],
  ['TOKEN_AUDIENCES', "'api'"],
  ['JWT_SECRET', '$' + '{{ secrets.THE_SECRET_OF_THE_PRODUCTION_SERVER }}'],
  ['JWT_SECRET_FILE', 'hunter2'],
  ['RPC_URL_1', 'https://me:1#hunter2@rpc.example'],
  ['REDIS_URL', 'redis://me:1/hunter2@cache'],
  ...[
    '"postgres://u:hunter2@db/x"',
    "'postgres://u:hunter2@db/x",
    'DATABASE_URL=postgres://u:hunter2@db/x',
    "psql 'postgres://u:hunter2@db/x'",
    'postgres//u:hunter2@db/x',
    'jdbc:postgresql://db/x?password=hunter2',
    'host=db password=hunter2',
    'u_1:hunter2@db/x',
    '10.0.0.5:5432/x',
    'postgres://u:1#hunter2@db/x',
    'postgres://u:pa/hunter2@db/x',
    '$POSTGRES_URL',
    '<your database>',
    'undefined',
    '~/auth.db',
    'file:./dev.db?connection_limit=1',
    'auth.db # the database',
  ].map((url) => ['DATABASE_URL', url]),
])('names %s when it is %s, and repeats no secret', async (name, value) => {
  await expect(settingsOf({ [name]: value })).rejects.toThrow(new RegExp(`^${name} (must|breaks|needs)(?!.*hunter2)`))
})

it.each([
  ['postgres://u:hunter2@a:5432,b:5432/x', 'one host'],
  ['postgresql://u:hunter2@a,b/x?target_session_attrs=read-write', 'one host'],
  ['postgres://a:5432,b/x?user=me@corp&password=hunter2', 'one host'],
  ['postgres://u:hunter2@[::1]:5432,[::2]:5432/x', 'one host'],
  ['postgres://u:hunter2@/x?host=a,b&port=5432,5433', 'one host'],
  ['postgres://u:hunter2@db:54320000/x', 'a port'],
  ['postgres://u:hunter2@db:port/x', 'a port'],
  ['postgres://u:hunter2@fd00::1/x', 'brackets'],
  ['postgres://u:hunter2@:5433/x', 'a host'],
  ['postgres://u:hunter2@?host=/run/postgresql', 'a host'],
  ['postgres://u:hunter2@my db/x', 'a host'],
  ['host=db port=5432 password=hunter2', 'keywords'],
  ['postgres://u:a,b/hunter2@db/x', 'In a password'],
  ['postgres://u:a?b=hunter2@db/x', 'In a password'],
  ['postgres://u:a@b,c#hunter2@db/x', 'In a password'],
])('says what is wrong with the database %s: %s', async (DATABASE_URL, cause) => {
  const { message } = await settingsOf({ DATABASE_URL }).catch((error) => error)
  expect(message).toContain(cause)
  expect(message).not.toContain('hunter2')
  expect(message.includes('password')).toBe(cause === 'In a password')
})

it.each([
  ['hostaddr=10.0.0.5&dbname=other', ['hostaddr', 'dbname']],
  ['service=auth&passfile=/run/pgpass&target_session_attrs=primary', ['service', 'passfile', 'target_session_attrs']],
  ['sslmode=verify-full&application_name=service', []],
])("warns of what only libpq reads in the database's ?%s", async (query, names) => {
  const findings = new Findings()
  await readSettings({ DATABASE_URL: `postgres://u@db/x?${query}` }, 'command', findings)
  expect(findings.warnings).toEqual(names.map((name) => expect.stringContaining(`DATABASE_URL has ${name},`)))
})

it.each([
  'AUTH_SIGNUP_ENABLED false',
  'set AUTH_SIGNUP_ENABLED=false',
  'JWT_SECRET="abc',
  'JWT_SECRET=“abc”',
  'DATABASE_URL=postgres://u:pa#ss@db/x',
  'SIGN_IN_STATEMENT=#1',
  'ACCESS_RULES=roles.json\nACCESS_RULES=',
])('does not pass over the line %s', async (line) => {
  await expect(settingsOf({}, `PORT=1\r\n${line}\r\n`)).rejects.toThrow(/on line 2 of \.env/)
})

it.each([
  ['auth.db', { sqlitePath: 'auth.db' }],
  ['my data/ü.db', { sqlitePath: 'my data/ü.db' }],
  ['/srv/env=prod/a@b.db', { sqlitePath: '/srv/env=prod/a@b.db' }],
  ['C:\\data\\auth.db', { sqlitePath: 'C:\\data\\auth.db' }],
  ['postgres://u:p@ss@db/x', { postgresUrl: 'postgres://u:p@ss@db/x' }],
  ['postgres://u:a,b@[::1]:5433/x,y', { postgresUrl: 'postgres://u:a,b@[::1]:5433/x,y' }],
  ['postgres://%2Frun%2Fpostgresql/x', { postgresUrl: 'postgres://%2Frun%2Fpostgresql/x' }],
  ['postgres:///x', { postgresUrl: 'postgres:///x' }],
  ['postgres://u@/x?host=/run/postgresql', { postgresUrl: 'postgres://u@/x?host=/run/postgresql' }],
])('takes the database %s', async (url, database) => {
  expect((await settingsOf({ DATABASE_URL: url })).database).toEqual(database)
})

it.each([
  '*',
  'https://*.example',
  'https://a.example; script-src *',
  'https://a.example/rpc',
  'http://a.example',
  'ws://a.example',
])("keeps %s out of the pages' policy", async (origin) => {
  const env = { PAGE_SCRIPT: 'scripts/build.js', PAGE_SCRIPT_ORIGINS: `wss://relay.example,${origin}` }
  await expect(settingsOf(env)).rejects.toThrow(`with no path or wildcard, not "${origin}"`)
})

it("takes comments, a quoted #, and an app's own variables", async () => {
  const settings = await settingsOf(
    {},
    'PORT=1 # one\nexport SIGN_IN_STATEMENT="No #1"\nAPP_KEY=a#b\nAUTH_SECRET=x\nRPC_URL_MAINNET=y\nPATH=z',
  )
  expect([settings.port, settings.options(1).signInStatement, settings.warnings]).toEqual([1, 'No #1', []])
})

it.each([
  'ACCES_RULES',
  'ACCESS_RULE',
  'ACCESS_RULES_FILE',
  'access_rules',
  'ACCESS-RULES',
  'AUTH_ACCESS_RULES',
  '\u200bACCESS_RULES',
])('will not start with an open gate for %s', (name) =>
  expect(settingsOf({}, `${name}=roles.json`)).rejects.toThrow('Did you mean ACCESS_RULES?'),
)

it.each([
  ['SIGNUP_ENABLED', 'AUTH_SIGNUP_ENABLED'],
  ['DATABASE_URI', 'DATABASE_URL'],
  ['ALLOWED_ORIGIN', 'ALLOWED_ORIGINS'],
  ['RPC_8453_URL', 'RPC_URL_8453'],
])('warns of %s', async (name, meant) => {
  expect((await settingsOf({ [name]: 'x' })).warnings).toEqual([`${name} is not a setting. Did you mean ${meant}?`])
})

it.each([
  ['https://auth.app.co.uk', 'co.uk'],
  ['https://me.duckdns.org', '.duckdns.org'],
  ['https://me.vercel.app', 'vercel.app'],
  ['http://auth.localhost', 'localhost'],
  ['http://127.0.0.1', '0.0.1'],
])('refuses to share a cookie of %s with %s', async (API_ORIGIN, COOKIE_DOMAIN) => {
  await expect(settingsOf({ API_ORIGIN, COOKIE_DOMAIN, DATABASE_URL: 'a.db' })).rejects.toThrow(/^COOKIE_DOMAIN must/)
})

it('reads secrets from files', async () => {
  const fileOf = (text, path = join(tempFolder(), 'secret')) => writeFileSync(path, text) ?? path
  const secret = 'a'.repeat(32)
  const files = { JWT_SECRET_FILE: fileOf(`\uFEFF${secret}\r\n`), RPC_URL_10_FILE: fileOf('https://rpc.example\n') }
  const settings = await settingsOf(files, 'JWT_SECRET=overruled')
  expect([settings.secret, settings.options(1).rpc]).toEqual([secret, { 10: ['https://rpc.example'] }])
  await expect(settingsOf({ ...files, JWT_SECRET: secret })).rejects.toThrow('are both set')
  await expect(settingsOf({ DATABASE_URL_FILE: fileOf('\n') })).rejects.toThrow('is empty')
})

it.each(['docs/settings.md', '.env.example'])('has every variable in %s', (path) => {
  const text = readFileSync(path, 'utf8')
  expect(VARIABLES.filter((name) => !text.includes(name))).toEqual([])
})

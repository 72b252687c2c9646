import { mkdirSync, readFileSync, statSync, writeFileSync } from 'node:fs'
import { request } from 'node:http'
import { join } from 'node:path'
import SwaggerParser from '@apidevtools/swagger-parser'
import { beforeAll, describe, expect, it } from 'vitest'
import { REST_ROUTES } from '../../src/http/rest/table.ts'
import { SECRET } from '../support/app.ts'
import { findProgram, need, tempFolder } from '../support/needs.ts'
import { BIN, launch, run, startServer, walletgate } from '../support/server.ts'
import { newWallet } from '../support/wallet.ts'

const PRODUCTION = { API_ORIGIN: 'https://app.example', JWT_SECRET: SECRET, DATABASE_URL: 'a.db', HOST: '127.0.0.1' }

describe('with no settings', () => {
  let server
  beforeAll(async () => {
    server = await startServer()
  })

  it('is healthy, and keeps its files to itself', async () => {
    expect((await server.visitor().get('/healthz')).body).toEqual({
      status: 'healthy',
      time: expect.any(String),
      startupTime: expect.any(String),
    })
    for (const file of ['walletgate.db', 'walletgate.db.secret'])
      expect(statSync(join(server.cwd, 'data', file)).mode & 0o777).toBe(0o600)
  })

  it('describes exactly its routes in valid OpenAPI', async () => {
    const api = (await server.visitor().get('/openapi.json')).body
    await SwaggerParser.validate(structuredClone(api))
    const described = Object.entries(api.paths).flatMap(([path, methods]) =>
      Object.keys(methods).map((method) => `${method} ${path}`),
    )
    const served = REST_ROUTES.map(
      ({ method, path }) => `${method.toLowerCase().replace('all', 'get')} /auth${path.replace(/:(\w+)/, '{$1}')}`,
    )
    expect(described.sort()).toEqual([...served, 'get /healthz'].sort())
  })

  it('says so when its port is taken', async () => {
    const { status, stderr } = await walletgate(['serve'], { env: { PORT: server.port } })
    expect([status, stderr]).toEqual([1, expect.stringContaining(`PORT ${server.port} is already in use`)])
  })
})

it.each(['API_ORIGIN', 'JWT_SECRET', 'DATABASE_URL'])('will not start in production without %s', async (name) => {
  const { status, stderr } = await walletgate(['serve'], { env: { ...PRODUCTION, NODE_ENV: 'production', [name]: '' } })
  expect([status, stderr]).toEqual([1, expect.stringContaining(`${name} is required in production`)])
})

it('names every missing setting at once, and at a good start says who can get in', async () => {
  const { stderr } = await walletgate(['serve'], { env: { NODE_ENV: 'production', PORT: 'x' } })
  expect(stderr.match(/(?<=^walletgate: )\w+/gm).sort()).toEqual(['API_ORIGIN', 'DATABASE_URL', 'JWT_SECRET', 'PORT'])

  const cwd = tempFolder()
  writeFileSync(join(cwd, 'roles.json'), '{"require": "member", "roles": {"member": {"accounts": []}}}')
  const server = await startServer({ ...PRODUCTION, ACCESS_RULES: 'roles.json' }, { cwd })
  await server.waitFor(
    /The database is SQLite at .*a\.db\. Only a registered user or an admin can sign in if it has the role/,
  )
  await server.waitFor(/"warn".*sign-up is closed.*AUTH_SIGNUP_ENABLED=true/)
})

it('serves everything under a path prefix, and nothing outside it', async () => {
  const server = await startServer({ AUTH_PATH_PREFIX: '/members/', PRESETS: 'appkit' })
  const client = server.visitor()
  const assets = (await client.get('/members')).text.match(/(?<="\/members)\/assets\/[^"]+/g)
  for (const path of [
    '/',
    '/healthz',
    '/auth/session',
    '/.well-known/jwks.json',
    '/compat/appkit/session',
    ...assets,
  ]) {
    expect([path, (await client.get(`/members${path}`)).status, (await client.get(path)).status]).toEqual([
      path,
      200,
      404,
    ])
  }
  expect((await client.get('/members/openapi.json')).body.paths).toHaveProperty(['/members/auth/nonce'])
  expect((await client.get('/members/auth/check')).headers.get('x-auth-sign-in')).toBe(`${server.origin}/members/`)
})

const compose = need(findProgram('docker-compose'), 'docker-compose', 'apt-get install docker-compose')

it.runIf(compose)('gets every setting and the roles file from compose.yaml', async () => {
  const cwd = tempFolder()
  writeFileSync(join(cwd, 'compose.yaml'), readFileSync('compose.yaml'))
  writeFileSync(
    join(cwd, '.env'),
    'POSTGRES_PASSWORD=a\nACCESS_RULES=roles.json\nRPC_URL_1=https://rpc.example\nPORT=1\n',
  )
  const { stdout } = await run(compose, ['-f', 'compose.yaml', 'config'], { cwd })
  for (const line of ['ACCESS_RULES: roles.json', 'RPC_URL_1: https://rpc.example', 'working_dir: /config', cwd])
    expect(stdout).toContain(line)
  expect(stdout).toMatch(/PORT: ['"]3000/)
})

it('in production, serves no GraphiQL and pays the Host header no heed', async () => {
  const server = await startServer({ ...PRODUCTION, AUTH_SIGNUP_ENABLED: 'TRUE' })
  const client = server.visitor()
  expect((await client.get('/graphql', { accept: 'text/html' })).text).not.toContain('<html')
  expect(
    (await client.get(`/assets/${JSON.parse(readFileSync('dist/web/manifest.json')).pages.graphiql.script}`)).status,
  ).toBe(404)

  const verifyAs = async (host, edit) => {
    const signed = await client.prepare(newWallet(), { mode: 'bearer', edit })
    const options = { method: 'POST', headers: { host, 'x-forwarded-host': host } }
    return new Promise((resolve) =>
      request(`${server.url}/auth/verify`, options, (reply) => resolve(reply.resume().statusCode)).end(
        JSON.stringify(signed),
      ),
    )
  }
  expect(await verifyAs('backend:3000')).toBe(200)
  expect(await verifyAs('other.example', (text) => text.replaceAll('app.example', 'other.example'))).toBe(401)
})

const ENV_FILE = '\uFEFFSIGN_IN_STATEMENT="Hello # there"\r\n# Größe\r\nCHAINS=\'10, 1\'\r\nPORT=1\r\nJWT_SECRET=\r\n'

it.each([
  ['UTF-8', Buffer.from(ENV_FILE)],
  ['UTF-16 LE', Buffer.from(ENV_FILE, 'utf16le')],
  ['UTF-16 BE', Buffer.from(ENV_FILE, 'utf16le').swap16()],
  ['UTF-16 with no mark', Buffer.from(ENV_FILE.slice(1), 'utf16le')],
])('reads a .env saved on Windows as %s, and lets real variables win', async (_, bytes) => {
  const cwd = tempFolder()
  writeFileSync(join(cwd, '.env'), bytes)
  const server = await startServer({}, { cwd })
  expect(server.port).not.toBe('1')
  expect((await server.visitor().post('/auth/challenge', newWallet())).body.message).toMatch(
    /\nHello # there\n.*Chain ID: 10\n/s,
  )
})

it('starts with every line of .env.example left as it is', async () => {
  const cwd = tempFolder()
  writeFileSync(join(cwd, '.env'), readFileSync('.env.example'))
  expect((await (await startServer({}, { cwd })).visitor().signIn(newWallet())).status).toBe(200)
})

it('names the cause when the database cannot be opened', async () => {
  const cwd = tempFolder()
  mkdirSync(join(cwd, 'data'))
  writeFileSync(join(cwd, 'data/walletgate.db'), 'a shopping list, '.repeat(100))
  expect(await walletgate(['serve'], { cwd })).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('file is not a database'),
  })
})

const script = process.platform === 'linux' && need(findProgram('script'), 'script', 'apt-get install bsdutils')

it.runIf(script)('logs for people on a terminal', async () => {
  const running = launch(script, ['-qec', `exec ${process.execPath} ${BIN} serve`, '/dev/null'], {
    cwd: tempFolder(),
    env: { PORT: '0', NO_COLOR: '1' },
  })
  await running.waitFor(/listening/)
  expect(running.output.stdout).toMatch(/^\[\d\d:\d\d:\d\d\] INFO: Walletgate is listening on http:\/\/localhost:\d+/)
  running.child.stdin.write('\x03')
  await running.exited
})

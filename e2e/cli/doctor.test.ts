import { cpSync, mkdirSync, readdirSync, writeFileSync } from 'node:fs'
import { join, resolve } from 'node:path'
import { expect, it } from 'vitest'
import { startChain, startRelay } from '../support/chain.ts'
import { freePort, tempFolder } from '../support/needs.ts'
import { run, walletgate } from '../support/server.ts'
import { deployTokens } from '../support/tokens.ts'
import { newWallet } from '../support/wallet.ts'

const [chain, syncing, other] = await Promise.all([startChain(1), startChain(1), startChain(10)])
const { coin, pass } = await deployTokens(chain)

async function doctor(env, roles) {
  const cwd = tempFolder()
  writeFileSync(join(cwd, 'roles.json'), JSON.stringify({ require: 'member', roles }))
  const { status, stdout } = await walletgate(['doctor'], { cwd, env: { ACCESS_RULES: 'roles.json', ...env } })
  expect(readdirSync(cwd)).toEqual(['roles.json'])
  expect(stdout).not.toMatch(/secret-api-key|hunter2/)
  return { status, stdout, faults: stdout.match(/(?<=^ {2}fault +)\S.*/gm) ?? [] }
}

it('finds nothing wrong with a sound set-up, and says who can get in', async () => {
  const { status, stdout } = await doctor(
    { RPC_URL_1: chain.url },
    { member: { token: `eip155:1/erc20:${coin.address}` } },
  )
  expect([status, stdout]).toEqual([0, expect.stringContaining('Any wallet can sign in if it has the role "member"')])
})

it('names each endpoint, contract and service at fault', async () => {
  const [relay, closed] = [await startRelay(other.url), await freePort()]
  const { status, faults } = await doctor(
    {
      RPC_URL_1: [chain.url, syncing.url, relay.url].join(),
      DATABASE_URL: `postgres://u:hunter2@127.0.0.1:${closed}/x`,
      REDIS_URL: `redis://127.0.0.1:${closed}`,
      JWT_SECRET: 'a'.repeat(32),
    },
    { member: { token: `eip155:1/erc721:${newWallet().address}` }, old: { token: `eip155:1/erc20:${pass.address}` } },
  )
  expect([status, ...faults]).toEqual([
    1,
    ...[
      /ECONNREFUSED/,
      /limit by itself/,
      /^Endpoint 2 .* blocks behind/,
      /^Endpoint 3 .* serves chain 10/,
      /balanceOf/,
      /add "decimals"/,
    ].map((pattern) => expect.stringMatching(pattern)),
  ])
})

it("names an admin who is a contract's bare address, and a role that looks misspelt", async () => {
  const options = { cwd: tempFolder(), env: { RPC_URL_1: chain.url, ADMIN_ACCOUNTS: coin.address } }
  const [first, second] = [newWallet().address, newWallet().address]
  writeFileSync(join(options.cwd, 'list.csv'), `address,role\n${first},member`)
  await walletgate(['users', 'import', 'list.csv'], options)
  const granting = await walletgate(['users', 'grant', second, 'Member'], options)
  expect(granting.stderr).toContain('Did you mean "member"?')
  const { status, stdout } = await walletgate(['doctor'], options)
  expect([status, stdout]).toEqual([1, expect.stringMatching(/fault +In ADMIN_ACCOUNTS, .* Write eip155:1:0x/)])
  expect(stdout).toMatch(/warning +The role "Member" .* Did you mean "member"\?/)
})

it('goes on after a setting at fault', async () => {
  const { faults } = await doctor({ PORT: 'x', RPC_URL_1: other.url }, { member: { accounts: [] } })
  expect(faults).toEqual([expect.stringMatching(/^PORT/), expect.stringContaining('serves chain 10')])
})

it.each([
  ['is not built', '12.0.0', 'npm rebuild better-sqlite3'],
  ...(process.versions.node.startsWith('20.')
    ? [['is too new for Node 20', '13.0.0', 'Install better-sqlite3@12']]
    : []),
])("names the cure when SQLite's addon %s", async (_, version, cure) => {
  const cwd = tempFolder()
  const addon = join(cwd, 'node_modules/better-sqlite3')
  mkdirSync(addon, { recursive: true })
  for (const path of [
    'dist/bin',
    'node_modules/better-sqlite3/lib',
    'node_modules/bindings',
    'node_modules/file-uri-to-path',
  ])
    cpSync(resolve(path), join(cwd, path), { recursive: true })
  writeFileSync(join(cwd, 'package.json'), '{"type": "module"}')
  writeFileSync(join(addon, 'package.json'), JSON.stringify({ version, main: 'lib/index.js' }))
  // A Node that has its own SQLite would use that.
  const flags = process.versions.node.startsWith('20.') ? [] : ['--no-experimental-sqlite']
  for (const command of ['serve', 'doctor']) {
    const { status, stdout, stderr } = await run(process.execPath, [...flags, 'dist/bin/walletgate.js', command], {
      cwd,
    })
    expect([status, stdout + stderr]).toEqual([1, expect.stringContaining(cure)])
  }
})

it('warns of each entry of NO_PROXY that does nothing, where there is a proxy', async () => {
  const idle = [
    '10.0.0.0/8',
    'fd00::/8',
    'fd00::1',
    '192.168.*',
    '172.16.',
    '*corp.example',
    'https://a.example',
    '<local>',
  ]
  const sound = ['localhost', '::1', '.internal', '*.corp.example', 'my_db:8545', '10.0.0.5', '[fd00::1]:443']
  const NO_PROXY = `${[...sound, ...idle].join(', ')},http://me:hunter2@b.example`
  const warningsWith = async (env) =>
    (await doctor({ NO_PROXY, ...env }, { member: { accounts: [] } })).stdout.match(/NO_PROXY has .*/g)
  // Nothing is fetched, so the proxy is never asked.
  expect(await warningsWith({ HTTPS_PROXY: `127.0.0.1:${await freePort()}` })).toEqual(
    [...idle, '…@b.example'].map((entry) => expect.stringContaining(`has "${entry}",`)),
  )
  expect(await warningsWith({})).toBeNull()
})
